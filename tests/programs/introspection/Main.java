package introspection;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import java.io.Serializable;
import java.lang.ref.WeakReference;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;

/** Prints what a program can find out about itself. The argument says which part. */
public class Main {
    @SuppressWarnings("serial") // The default serialVersionUID is the point.
    static class Node implements Serializable, Cloneable {
        int value;
        Node next;
        int[] numbers;

        Node copy() throws CloneNotSupportedException {
            return (Node) clone();
        }
    }

    public static void main(String[] args) throws Exception {
        switch (args[0]) {
            case "stacks" -> stacks();
            case "nulls" -> nulls();
            case "members" -> members();
            case "serial" -> serial();
            case "clones" -> clones();
            case "weak" -> weak();
            case "loading" -> loading();
            default -> throw new IllegalArgumentException(args[0]);
        }
    }

    /** Defines {@link Guest} itself, and prints each request. */
    static class Talkative extends ClassLoader {
        @Override
        protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
            System.out.println("asked for " + name);
            if (!name.endsWith("Guest")) {
                return super.loadClass(name, resolve);
            }
            try (InputStream file = Main.class.getResourceAsStream("Main$Guest.class")) {
                byte[] bytes = file.readAllBytes();
                return defineClass(name, bytes, 0, bytes.length);
            } catch (IOException e) {
                throw new ClassNotFoundException(name, e);
            }
        }
    }

    public static class Guest {
        public static int answer(int[] numbers) {
            try {
                return numbers[0];
            } catch (RuntimeException e) {
                return 0;
            }
        }
    }

    static void loading() throws ReflectiveOperationException {
        Class<?> guest = new Talkative().loadClass("introspection.Main$Guest");
        System.out.println("answer " + guest.getMethod("answer", int[].class).invoke(null, new int[] {42}));
    }

    static void stacks() {
        List.of(0).forEach(zero -> {
            try {
                System.out.println(1 / zero);
            } catch (ArithmeticException e) {
                new IllegalStateException("wrapped", e).printStackTrace(System.out);
            }
            StackWalker.getInstance().forEach(System.out::println);
        });
    }

    static void nulls() {
        Node node = new Node();
        Node nobody = node.next;
        long[][] rows = new long[2][];
        int index = node.value + 1;
        explain(() -> node.next.value++);
        explain(() -> nobody.next = node);
        explain(() -> node.numbers[index] = 1);
        explain(() -> rows[index][0] += 2);
        explain(() -> System.out.println(rows[index].length));
        explain(() -> node.next.equals(rows));
        explain(() -> System.getProperty("no.such.property").substring(index, 2));
        explain(() -> {
            synchronized (node.next) {
                node.value++;
            }
        });
    }

    static void explain(Runnable failing) {
        try {
            failing.run();
        } catch (NullPointerException e) {
            System.out.println(e.getMessage());
        }
    }

    static void members() {
        for (Class<?> type : List.of(Node.class, Main.class)) {
            System.out.println(Arrays.toString(type.getDeclaredFields()));
            System.out.println(Arrays.stream(type.getDeclaredMethods()).map(Object::toString).sorted().toList());
            System.out.println(Arrays.toString(type.getDeclaredConstructors()));
            System.out.println(Arrays.toString(type.getInterfaces()));
        }
    }

    static void serial() throws IOException, ClassNotFoundException {
        Node node = new Node();
        node.value = 7;
        node.next = node;
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
            out.writeObject(node);
        }
        System.out.println(ObjectStreamClass.lookup(Node.class).getSerialVersionUID());
        System.out.println(HexFormat.of().formatHex(bytes.toByteArray()));
        Node back = (Node) new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
        System.out.println("read back " + back.next.value);
    }

    static void clones() throws CloneNotSupportedException {
        Node original = new Node();
        original.value = 1;
        Node twin = original.copy();
        original.value = 2;
        int kept = twin.value;
        System.out.println("the twin keeps " + kept);
    }

    static WeakReference<Object> used(Object object, Map<Object, String> table) {
        if (object instanceof Node node) {
            node.value++;
        } else if (object instanceof int[] numbers) {
            numbers[0]++;
        }
        table.put(object, object.getClass().getName());
        return new WeakReference<>(object);
    }

    static void weak() {
        Map<Object, String> table = new WeakHashMap<>();
        var references = List.of(used(new Node(), table), used(new int[1], table), used(new StringBuilder(), table));
        System.gc();
        System.out.println("cleared " + references.stream().filter(reference -> reference.refersTo(null)).count());
    }
}
