import java.io.BufferedReader;
import java.io.InputStreamReader;
import org.eclipse.equinox.p2.metadata.Version;
import org.eclipse.equinox.p2.metadata.VersionRange;

/**
 * p2's versions. Each line of input is a question, with tabs between its three parts, and each answer is a line.
 *
 * "compare A B" gives -1, 0 or 1, and "includes RANGE A" gives 1 or 0. What p2 rejects gives "rejected".
 */
public class P2Versions {
  static int answer(String[] parts) {
    Version last = Version.create(parts[2]);
    if (parts[0].equals("compare")) return Integer.signum(Version.create(parts[1]).compareTo(last));
    return new VersionRange(parts[1]).isIncluded(last) ? 1 : 0;
  }

  public static void main(String[] none) {
    new BufferedReader(new InputStreamReader(System.in)).lines().forEach(line -> {
      try {
        System.out.println(answer(line.split("\t")));
      } catch (RuntimeException error) {
        System.out.println("rejected");
      }
    });
  }
}
