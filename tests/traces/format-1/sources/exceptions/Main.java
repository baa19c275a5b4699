package exceptions;

import java.util.ArrayList;
import java.util.List;

/** Exceptions from the program, the JVM and the JDK, through constructors, initialisers and callbacks. */
public class Main {
    static int cleanups;

    static class Base {
        Base(int size) {
            if (size > 5) {
                throw new IllegalArgumentException("size " + size);
            }
        }
    }

    static class Derived extends Base {
        Derived(int size) {
            super(12 / size);
        }
    }

    static class Sized extends ArrayList<String> {
        Sized(int size) {
            super(size);
        }
    }

    static class Broken {
        static int value = Integer.parseInt("none");
    }

    static class Resource implements AutoCloseable {
        @Override
        public void close() {
            cleanups += 10;
        }
    }

    static synchronized int attempt(int kind, Object thing, int[] numbers) {
        try (Resource resource = new Resource()) {
            switch (kind) {
                case 0 -> new Derived(0);
                case 1 -> new Derived(1);
                case 2 -> new Sized(-1);
                case 3, 4 -> cleanups += Broken.value;
                case 5 -> cleanups += ((String) thing).length();
                case 6 -> cleanups += numbers[kind];
                case 7 -> List.of(0).forEach(divisor -> cleanups /= divisor);
                default -> new Derived(4);
            }
            return kind;
        } finally {
            cleanups++;
        }
    }

    public static void main(String[] args) {
        int failures = 0;
        int linkErrors = 0;
        int result = 0;
        for (int kind = 0; kind < 9; kind++) {
            try {
                result += attempt(kind, args, null);
            } catch (RuntimeException e) {
                failures++;
            } catch (LinkageError e) {
                linkErrors++;
            }
        }
        System.out.println(failures + " " + linkErrors);
        System.out.println(cleanups);
        throw new IllegalStateException("result " + result);
    }
}
