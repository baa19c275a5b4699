package filtered;

import java.net.URL;
import java.net.URLClassLoader;
import java.util.function.IntUnaryOperator;

/** While a call is linked, a traced parent loader throws, and its untraced child goes on to find the class. */
public class Main {
    public static class Rates {
        public static int factor = 3;              //@ +tripled
    }

    /** The loader throws for the last instruction but one, and the next event is the end of a `super()` call. */
    public static class Base {
        public int factor = Rates.factor;          //@ +tripled
    }

    public static class Tripler extends Base implements IntUnaryOperator {
        @Override
        public int applyAsInt(int amount) {
            return factor * amount;                //@ +tripled
        }
    }

    public static class Caller implements IntUnaryOperator {
        @Override
        public int applyAsInt(int amount) {
            return Callee.twice(amount);           //@ +doubled
        }
    }

    public static class Callee {
        public static int twice(int amount) {
            return 2 * amount;                     //@ +doubled
        }
    }

    static class Filter extends ClassLoader {
        @Override
        protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
            if (name.startsWith("filtered.")) {
                throw new ClassNotFoundException(name);
            }
            return super.loadClass(name, resolve);
        }
    }

    public static void main(String[] args) throws Exception {
        URL[] classes = {Main.class.getProtectionDomain().getCodeSource().getLocation()};
        try (URLClassLoader loader = new URLClassLoader(classes, new Filter())) {
            Object caller = loader.loadClass("filtered.Main$Caller").getConstructor().newInstance();
            int amount = 21;                       //@ +doubled
            int doubled = ((IntUnaryOperator) caller).applyAsInt(amount);
            System.out.println(doubled);           //@ ?doubled
            Object tripler = loader.loadClass("filtered.Main$Tripler").getConstructor().newInstance();
            int tripled = ((IntUnaryOperator) tripler).applyAsInt(amount);
            System.out.println(tripled);           //@ ?tripled
        }
    }
}
