package watcher;

import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.security.ProtectionDomain;
import watched.Tally;

/** A Java agent that changes nothing. Its transformer uses a library, which is traced even where the agent is not. */
public class Watcher implements ClassFileTransformer {
    public static void premain(String options, Instrumentation instrumentation) {
        Tally.count("");
        instrumentation.addTransformer(new Watcher(), true);
    }

    @Override
    public byte[] transform(ClassLoader loader, String name, Class<?> redefined, ProtectionDomain domain, byte[] bytes) {
        Tally.count(name);
        return null;
    }
}
