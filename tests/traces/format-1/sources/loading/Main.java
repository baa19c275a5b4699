package loading;

import java.lang.instrument.ClassDefinition;
import java.lang.instrument.Instrumentation;
import java.lang.reflect.Field;
import java.lang.reflect.Proxy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.IntSupplier;

/** A traced class loader, a redefined class, reflection, a proxy and an excluded class. */
public class Main {
    static Instrumentation instrumentation;
    int reflected;

    public static void premain(String options, Instrumentation given) {
        instrumentation = given;
    }

    interface Source {
        int next();
    }

    public static class Rate {
        public static int percent() {
            return 11;
        }
    }

    public static class Plugin implements IntSupplier {
        @Override
        public int getAsInt() {
            Class<?> loaded = Rate.class;
            return Rate.percent() + loaded.getModifiers();
        }
    }

    static class Excluded {
        static int relay(Source source) {
            return source.next() + 1;
        }
    }

    /** Defines its own copies of Plugin and Rate. The JVM calls it in mid-instruction for the second. */
    static class Loader extends ClassLoader {
        @Override
        protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
            if (!name.startsWith("loading.")) {
                return super.loadClass(name, resolve);
            }
            byte[] bytes = bytesOf(name);
            return defineClass(name, bytes, 0, bytes.length);
        }
    }

    static byte[] bytesOf(String name) throws ClassNotFoundException {
        try {
            return Files.readAllBytes(Path.of("classes", name.replace('.', '/') + ".class"));
        } catch (java.io.IOException e) {
            throw new ClassNotFoundException(name, e);
        }
    }

    public static void main(String[] args) throws Exception {
        int before = Rate.percent();
        byte[] bytes = bytesOf("loading.Main$Rate");
        // The instructions "bipush 11, ireturn" become "bipush 22, ireturn".
        bytes[new String(bytes, "ISO-8859-1").indexOf("\u0010\u000b\u00ac") + 1] = 22;
        instrumentation.redefineClasses(new ClassDefinition(Rate.class, bytes));
        System.out.println(before + Rate.percent());

        Object plugin = new Loader().loadClass("loading.Main$Plugin").getConstructor().newInstance();
        System.out.println(((IntSupplier) plugin).getAsInt());

        Main target = new Main();
        Field field = Main.class.getDeclaredField("reflected");
        field.setInt(target, before);
        System.out.println(target.reflected);

        Class<?>[] interfaces = {Source.class};
        Source proxy = (Source) Proxy.newProxyInstance(Main.class.getClassLoader(), interfaces, (p, m, a) -> before);
        System.out.println(Excluded.relay(proxy));
    }
}
