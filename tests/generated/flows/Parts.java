package flows;

import java.io.Reader;
import java.io.Writer;
import java.util.AbstractList;
import java.util.AbstractMap;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.Date;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TimeZone;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.BinaryOperator;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.IntBinaryOperator;
import java.util.function.IntConsumer;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.function.IntUnaryOperator;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.function.ToIntFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * What a flow can use beside the JDK: the things that take source code to make. These are arrays, lambdas, method
 * references, and classes that the JDK calls back. A flow calls these methods as it calls those of the JDK.
 */
@SuppressWarnings({"rawtypes", "unchecked"})
public final class Parts {
    /** Stands for the callbacks that have run. A mutant that runs others has taken another path. */
    static int path;

    private Parts() {}

    private static <T> T ran(int callback, T value) {
        path = 31 * path + callback;
        return value;
    }

    /** The JDK may pass a lambda of its own, whose text holds an address that differs from run to run. */
    private static int hash(String text) {
        return text.split("Lambda", -1)[0].hashCode();
    }

    /** Every flow starts with this. */
    static void reset() {
        Locale.setDefault(Locale.US);
        TimeZone.setDefault(TimeZone.getTimeZone("GMT"));
    }

    /** A traced object that is compared and printed by its field. */
    public static final class Box implements Comparable<Box> {
        int value;

        @Override
        public int compareTo(Box other) {
            return Integer.compare(value, other.value);
        }

        @Override
        public String toString() {
            return "Box" + value;
        }
    }

    // Data

    public static Box box(int value) { Box box = new Box(); box.value = value; return box; }
    public static void fill(Box box, int value) { box.value = value; }
    public static int[] ints(int first, int second) { return new int[] {first, second, 4}; }
    public static char[] chars(int second) { return new char[] {'a', (char) ('b' + second), 'k', ' ', '7'}; }
    public static byte[] bytes(int second) { return new byte[] {65, (byte) (66 + second), 10, 68, 1, 2, 3, 4}; }
    public static Object[] pair(Object first, Object second) { return new Object[] {first, second}; }
    public static Object[] grid() { return new int[2][2]; }
    public static Object first(Object[] array) { return array[0]; }
    public static void store(int[] array, int value) { array[1] = value; }
    public static void store(byte[] array, int value) { array[1] = (byte) value; }
    public static void store(char[] array, int value) { array[1] = (char) ('p' + value); }
    public static void store(Object[] array, Object value) { array[0] = value; }
    public static List listOf(Object first, Object second) { return new ArrayList(Arrays.asList(first, second)); }
    public static Map mapOf(Object key, Object value) { Map map = new HashMap(); map.put(key, value); return map; }
    public static Date date(int hours) { return new Date(hours * 3_600_000L); }
    public static Random random(int seed) { return new Random(seed); }
    public static IntStream draws(Random random) { return random.ints(3, 0, 100); }
    public static Locale locale(int which) { return which % 2 == 0 ? Locale.GERMANY : Locale.forLanguageTag("tr"); }
    public static TimeZone zone(int hours) { return TimeZone.getTimeZone("GMT+" + hours); }

    // References to the JDK's methods, which run out of the slicer's sight

    public static Consumer adding(Collection to) { return to::add; }
    public static Consumer removing(Collection from) { return from::remove; }
    public static Consumer appending(StringBuilder to) { return to::append; }
    public static Consumer completing(CompletableFuture future) { return future::complete; }
    public static Consumer<Collection> clearing() { return Collection::clear; }
    public static Consumer<List> reversing() { return Collections::reverse; }
    public static Consumer<int[]> sorting() { return Arrays::sort; }
    public static IntConsumer counting(AtomicInteger sum) { return sum::addAndGet; }
    public static BiConsumer putting(Map into) { return into::put; }
    public static Predicate containedIn(Collection all) { return all::contains; }
    public static Predicate newTo(Set seen) { return seen::add; }
    public static Predicate<Collection> empty() { return Collection::isEmpty; }
    public static Predicate equalTo(Object other) { return other::equals; }
    public static Function lookUp(Map in) { return in::get; }
    public static UnaryOperator text() { return String::valueOf; }
    public static Function<Collection, Object> copying() { return ArrayList::new; }
    public static Function<Collection, Object> streaming() { return Collection::stream; }
    public static Function<Map.Entry, Object> values() { return Map.Entry::getValue; }
    public static Function wrapping() { return Optional::of; }
    public static IntFunction elementOf(List list) { return list::get; }
    public static ToIntFunction<Collection> sizes() { return Collection::size; }
    public static ToIntFunction hashes() { return Objects::hashCode; }
    public static Supplier lists() { return ArrayList::new; }
    public static Supplier trees() { return TreeSet::new; }
    public static Supplier nextOf(Iterator iterator) { return iterator::next; }
    public static Runnable emptying(Collection collection) { return collection::clear; }
    public static BinaryOperator<Integer> sum() { return Integer::sum; }
    public static Comparator byText() { return Comparator.comparing(String::valueOf); }

    // Lambdas

    public static Consumer storing(Box in) { return value -> in.value += hash(ran(1, "" + value)); }
    public static Consumer tallying(Box in) { return value -> in.value += ran(2, 1); }
    public static Consumer<Collection> growing(Object more) { return into -> ran(3, into).add(more); }
    public static IntConsumer summing(Box in) { return value -> in.value += ran(4, value); }
    public static BiConsumer storingBoth(Box in) { return (k, v) -> in.value += hash(ran(5, k + "=" + v)); }
    public static Predicate below(Object limit) { return value -> ran(6, "" + value).compareTo("" + limit) < 0; }
    public static IntPredicate above(int limit) { return value -> ran(7, value) > limit; }
    public static UnaryOperator always(Object result) { return value -> ran(8, result); }
    public static UnaryOperator same() { return value -> ran(9, value); }
    public static UnaryOperator suffixed(Object suffix) { return value -> ran(10, value + "" + suffix); }
    public static Function inList() { return value -> ran(11, new ArrayList(Arrays.asList(value, 0))); }
    public static Function streamOf(Collection all) { return value -> ran(12, all.stream()); }
    public static IntFunction giving(Object result) { return index -> ran(13, result); }
    public static IntUnaryOperator plus(int more) { return value -> ran(14, value + more); }
    public static IntBinaryOperator weighted(int weight) { return (left, right) -> ran(15, left * weight + right); }
    public static BinaryOperator joined() { return (left, right) -> ran(16, left + "," + right); }
    public static BiFunction second() { return (left, right) -> ran(17, right); }
    public static Supplier supplying(Object result) { return () -> ran(18, result); }
    public static Comparator byLambda() { return (left, right) -> left.toString().compareTo(right.toString()); }

    // Classes that the JDK calls back

    public static Iterable iterable(Collection all) { return () -> ran(19, all.iterator()); }

    public static List listBackedBy(Object[] array) {
        return new AbstractList() {
            @Override public Object get(int index) { return ran(20 + 100 * index, array[index]); }
            @Override public Object set(int index, Object value) {
                Object old = get(index);
                array[index] = value;
                return old;
            }
            @Override public int size() { return array.length; }
        };
    }

    public static Map mapBackedBy(Map map) {
        return new AbstractMap() {
            @Override public Set entrySet() { return ran(21, map.entrySet()); }
        };
    }

    public static Reader readerOf(int letter) {
        return new Reader() {
            private int left = 3;

            @Override public int read(char[] into, int start, int most) {
                if (left-- <= 0) {
                    return -1;
                }
                into[start] = (char) ran(22 + 100 * start, 'a' + letter + left).intValue();
                return 1;
            }

            @Override public void close() {}
        };
    }

    public static Writer writerTo(StringBuilder text) {
        return new Writer() {
            @Override public void write(char[] from, int start, int length) { text.append(ran(23, from), start, length); }
            @Override public void flush() {}
            @Override public void close() {}
        };
    }
}
