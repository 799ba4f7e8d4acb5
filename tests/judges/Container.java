import java.util.*;
import java.util.concurrent.*;
import org.eclipse.osgi.container.*;
import org.eclipse.osgi.container.Module;
import org.eclipse.osgi.report.resolution.ResolutionReport;
import org.osgi.framework.*;
import org.osgi.framework.hooks.resolver.*;
import org.osgi.framework.wiring.*;

/** Equinox's real module container, with the least that it needs around it: no class loading, storage or events. */
class Container extends ModuleContainerAdaptor {
    static final int LONGEST_REASON = 1500;

    final Replay replay; // null where Equinox chooses for itself
    // Its own, since a resolver that is stopped for looping may leave the timer's lock held for ever.
    final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
    final Set<Object> givenUp = new HashSet<>();
    final ModuleContainer container = new ModuleContainer(this, new ModuleDatabase(this));

    Container(Replay replay) { this.replay = replay; }

    /** Installs the bundles in order, less repeats, and gives the rows of their wiring. */
    String resolve(ModuleRevisionBuilder framework, List<ModuleRevisionBuilder> bundles) throws Exception {
        Module system = container.install(null, Constants.SYSTEM_BUNDLE_LOCATION, framework, null);
        container.resolve(List.of(system), true);
        Set<String> seen = new HashSet<>();
        for (ModuleRevisionBuilder bundle : bundles) {
            String location = bundle.getSymbolicName() + " " + bundle.getVersion();
            if (seen.add(location)) container.install(system, location, bundle, null);
        }
        ResolutionReport report;
        do report = container.resolve(container.getModules(), false);
        while (giveUpOnCulprits(report));
        timer.shutdownNow();
        return rows(report);
    }

    /** One bundle's failure can end a whole pass. True if there was such a bundle, which the next pass leaves out. */
    boolean giveUpOnCulprits(ResolutionReport report) {
        var failure = report.getResolutionException();
        return failure != null
                && givenUp.addAll(failure.getUnresolvedRequirements().stream().map(each -> each.getResource()).toList());
    }

    String rows(ResolutionReport report) {
        StringBuilder rows = new StringBuilder();
        for (Module module : container.getModules()) {
            ModuleRevision bundle = module.getCurrentRevision();
            if (bundle.getWiring() == null) {
                String reason = report.getResolutionReportMessage(bundle).replaceAll("\\s+", " ");
                row(rows, "bundle", key(bundle), "false", reason.substring(0, Math.min(reason.length(), LONGEST_REASON)));
                continue;
            }
            row(rows, "bundle", key(bundle), "true", "");
            for (ModuleWire wire : bundle.getWiring().getRequiredModuleWires(null)) {
                ModuleCapability offer = wire.getCapability();
                String requirer = key(wire.getRequirement().getRevision());
                row(rows, "wire", requirer, offer.getNamespace(), name(offer), key(offer.getRevision()));
            }
        }
        return rows.toString();
    }

    static void row(StringBuilder rows, String... cells) { rows.append(String.join("\t", cells)).append('\n'); }

    static String key(BundleRevision bundle) { return bundle.getSymbolicName() + "@" + bundle.getVersion(); }

    static String name(BundleCapability offer) {
        Object name = offer.getAttributes().get(offer.getNamespace());
        return Objects.toString(name instanceof List<?> names ? names.get(0) : name, "");
    }

    public ResolverHookFactory getResolverHookFactory() {
        return triggers -> new ResolverHook() {
            public void filterResolvable(Collection<BundleRevision> all) {
                all.removeIf(bundle -> givenUp.contains(bundle) || replay != null && !replay.resolves(bundle));
            }
            public void filterMatches(BundleRequirement requirement, Collection<BundleCapability> candidates) {
                if (replay != null) replay.filterMatches(requirement, candidates);
            }
            public void filterSingletonCollisions(BundleCapability one, Collection<BundleCapability> rivals) {}
            public void end() {}
        };
    }

    public ModuleCollisionHook getModuleCollisionHook() { return (operation, target, candidates) -> {}; }
    public void publishContainerEvent(ContainerEvent event, Module module, Throwable error, FrameworkListener... to) {}
    public void publishModuleEvent(ModuleEvent event, Module module, Module origin) {}
    public String getProperty(String key) { return System.getProperty(key); }
    public ScheduledExecutorService getScheduledExecutor() { return timer; }

    public Module createModule(String location, long id, EnumSet<Module.Settings> settings, int level) {
        return new Module(id, location, container, settings, level) {
            public Bundle getBundle() { return null; }
            protected void cleanup(ModuleRevision revision) {}
        };
    }

    public SystemModule createSystemModule() {
        return new SystemModule(container) {
            public Bundle getBundle() { return null; }
            protected void cleanup(ModuleRevision revision) {}
        };
    }
}
