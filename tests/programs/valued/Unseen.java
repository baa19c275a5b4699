package valued;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;

/** Untraced code changes what traced code has written, in many ways. */
public class Unseen {
    static class Base {
        int base = 1;
    }

    static class Box extends Base implements Cloneable, Serializable {
        private static final long serialVersionUID = 1;
        volatile int counted = 2;
        int plain = 3;
        String name = "a";

        Box copy() throws CloneNotSupportedException {
            return (Box) clone();
        }
    }

    public interface Doubler {
        int twice(int amount);
    }

    /** It inherits a {@code hashCode} that calls that of each element. */
    static class Bag extends ArrayList<Object> {
        private static final long serialVersionUID = 1;
    }

    static int shared = 4;

    public static void main(String[] args) throws Throwable {
        fields();
        arrays();
        containers();
        forwarded();
        overflow();
    }

    static void step() {
        shared += 0 * Thread.currentThread().getPriority();
    }

    static void fields() throws Throwable {
        Box box = new Box();
        Box.class.getDeclaredField("plain").setInt(box, 30);
        step();
        AtomicIntegerFieldUpdater.newUpdater(Box.class, "counted").incrementAndGet(box);
        int counted = box.counted + box.plain + box.base + box.name.length();
        MethodHandles.lookup().findVarHandle(Box.class, "name", String.class).set(box, "b");
        counted += box.counted + box.plain + box.base + box.name.length();
        MethodHandles.lookup().findSetter(Base.class, "base", int.class).invoke(box, 10);
        counted += box.counted + box.plain + box.base + box.name.length();
        Unseen.class.getDeclaredField("shared").setInt(null, 40);
        step();
        MethodHandles.lookup().findStaticVarHandle(Unseen.class, "shared", int.class).set(41);
        step();
        Box clone = box.copy();
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        new ObjectOutputStream(bytes).writeObject(box);
        Box read = (Box) new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
        System.out.println(counted + clone.plain + read.plain);
    }

    static void arrays() throws Exception {
        int[] numbers = {3, 1, 2};
        Arrays.sort(numbers);
        int sum = numbers[0] + numbers[1] + numbers[2];
        System.arraycopy(numbers, 0, numbers, 1, 2);
        sum += numbers[0] + numbers[1] + numbers[2];
        java.lang.reflect.Array.setInt(numbers, 0, 9);
        byte[] bytes = {1, 2, 3};
        ByteBuffer buffer = ByteBuffer.wrap(bytes);
        sum += bytes[0] + bytes[1] + bytes[2];
        buffer.put((byte) 7);
        sum += bytes[0] + bytes[1] + bytes[2];
        sum += new ByteArrayInputStream(new byte[] {8, 9}).read(bytes, 1, 2);
        String[] names = {"b", "a"};
        List<String> view = Arrays.asList(names);
        view.set(0, "c");
        sum += names[0].length() + names[1].length();
        names[1] = "d";
        char[] letters = new char[2];
        "xy".getChars(0, 2, letters, 0);
        System.out.println(sum);
    }

    static void containers() {
        List<Integer> numbers = new ArrayList<>(List.of(3, 1, 2));
        Collections.sort(numbers);
        List<Integer> iterated = new ArrayList<>(List.of(3, 1, 2));
        Iterator<Integer> each = iterated.iterator();
        each.next();
        each.remove();
        List<Integer> viewed = new ArrayList<>(List.of(3, 1, 2));
        viewed.subList(0, 1).clear();
        List<Integer> wrapped = new ArrayList<>();
        Collections.synchronizedList(wrapped).add(1);
        List<Integer> filled = new ArrayList<>();
        List.of(1, 2).forEach(filled::add);
        Map<String, Integer> counts = new HashMap<>(Map.of("a", 1));
        counts.keySet().remove("a");
        StringBuilder text = new StringBuilder("abc");
        new java.util.Formatter(text).format("%d", 12);
        StringBuilder shortened = new StringBuilder("abc");
        shortened.deleteCharAt(0);
        StringBuilder referred = new StringBuilder("abc");
        List.of("d").forEach(referred::append);
        System.out.println(numbers.size());
    }

    /** Untraced code passes a call on under the same name, with other arguments and another result. */
    static void forwarded() {
        Doubler plain = new Doubler() {
            @Override
            public int twice(int amount) {
                return 2 * amount;
            }
        };
        Doubler proxy = (Doubler) Proxy.newProxyInstance(Unseen.class.getClassLoader(), new Class<?>[] {Doubler.class},
                (self, method, arguments) -> plain.twice((Integer) arguments[0] + 1) + 100);
        int doubled = proxy.twice(5);
        Bag bag = new Bag();
        bag.add(new Object() {
            @Override
            public int hashCode() {
                return 7;
            }

            @Override
            public boolean equals(Object other) {
                return false;
            }
        });
        int hash = bag.hashCode();
        System.out.println(doubled + hash);
    }

    static int descend(int[] depth, String text) {
        depth[0]++;
        return descend(depth, text.trim()) + text.length();
    }

    static void overflow() {
        int[] depth = new int[1];
        int before = shared + 1;
        try {
            before += descend(depth, "x");
        } catch (StackOverflowError e) {
            before++;
        }
        int after = Math.abs(before);
        System.out.println(after);
    }
}
