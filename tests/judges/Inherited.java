import java.lang.invoke.MethodType;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;

/** For each class that is named, prints its superclass, and each member that a subclass inherits from it. */
public class Inherited {
    public static void main(String[] names) throws ClassNotFoundException {
        for (String name : names) {
            Class<?> named = Class.forName(name);
            if (named.getSuperclass() != null) {
                System.out.println(name + " extends " + named.getSuperclass().getName());
            }
            for (Class<?> each = named; each != null; each = each.getSuperclass()) {
                for (Method method : each.getDeclaredMethods()) {
                    MethodType type = MethodType.methodType(method.getReturnType(), method.getParameterTypes());
                    print(name, method, type.toMethodDescriptorString());
                }
                for (Field field : each.getDeclaredFields()) {
                    print(name, field, ":" + field.getType().descriptorString());
                }
            }
        }
    }

    private static void print(String name, Member member, String descriptor) {
        if ((member.getModifiers() & (Modifier.PUBLIC | Modifier.PROTECTED)) != 0) {
            System.out.println(name + " has " + member.getName() + descriptor);
        }
    }
}
