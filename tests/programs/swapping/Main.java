package swapping;

import java.lang.instrument.ClassDefinition;
import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.nio.charset.StandardCharsets;
import java.security.ProtectionDomain;

/** A Java agent that redefines and retransforms a class, one step for each argument, and prints what its code then is. */
public class Main implements ClassFileTransformer {
    static Instrumentation instrumentation;

    static class Base {}

    static class Target extends Base {
        String code() {
            return "version-1 plain";
        }
    }

    public static void premain(String options, Instrumentation given) {
        instrumentation = given;
    }

    static byte[] replace(byte[] bytes, String old, String replacement) {
        return new String(bytes, StandardCharsets.ISO_8859_1).replace(old, replacement).getBytes(StandardCharsets.ISO_8859_1);
    }

    @Override
    public byte[] transform(ClassLoader loader, String name, Class<?> redefined, ProtectionDomain domain, byte[] bytes) {
        return redefined == Target.class ? replace(bytes, "plain", "woven") : null;
    }

    public static void main(String[] steps) throws Exception {
        Target target = new Target();
        byte[] original = Main.class.getResourceAsStream("Main$Target.class").readAllBytes();
        Main transformer = new Main();
        for (String step : steps) {
            switch (step) {
                case "retransform" -> instrumentation.retransformClasses(Target.class);
                case "base" -> instrumentation.retransformClasses(Base.class);
                case "add" -> instrumentation.addTransformer(transformer, true);
                case "remove" -> instrumentation.removeTransformer(transformer);
                case "rejected" -> {
                    try {
                        instrumentation.redefineClasses(new ClassDefinition(Target.class, replace(original, "code", "edoc")));
                    } catch (UnsupportedOperationException e) {
                        System.out.println("a method cannot be renamed");
                    }
                }
                default -> instrumentation.redefineClasses(new ClassDefinition(Target.class, replace(original, "version-1", step)));
            }
            System.out.println(step + ": " + target.code());
        }
    }
}
