package interrupted;

import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.math.BigDecimal;
import java.security.ProtectionDomain;
import java.time.Instant;

/** Its own agent. Printing a value loads classes, so the traced transformer runs in the midst of a note. */
public class Main implements ClassFileTransformer {
    static int seen;
    static Object other = new int[] {7};

    public static void premain(String options, Instrumentation instrumentation) {
        instrumentation.addTransformer(new Main());
    }

    @Override
    public byte[] transform(ClassLoader loader, String name, Class<?> old, ProtectionDomain domain, byte[] bytes) {
        seen++;
        return null;
    }

    static Object made() {
        return Instant.ofEpochSecond(60);
    }

    static void take(Object passed, Object returned) {
        Object loaded = other;
        int first = ((int[]) loaded)[0];
        System.out.println(first);
    }

    public static void main(String[] args) {
        Object returned = made();
        take(new BigDecimal("0.19"), returned);
    }
}
