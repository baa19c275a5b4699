package java.lang;

import static java.lang.DdstToken.*;

import jdk.internal.misc.Unsafe;
import jdk.internal.vm.annotation.Hidden;

/**
 * What rewritten code calls: here the probes for branches and values, and in the superclasses those for calls, threads and
 * the program's values.
 * Code names them all through {@link DdstLog}, which inherits them, so that a class loader is asked for one class
 * only, and that before a method's first event. The loader may be traced too.
 */
public class DdstProbes extends DdstValueProbes {
    /** What the probes need only when threads contend, hashes collide or a look-up fails. Not every JDK has all of them. */
    private static final String[] LOADED_LATE = {
        "java.lang.ClassValue$RemovalToken",
        "java.lang.InternalError",
        "java.lang.reflect.Field",
        "java.util.Arrays",
        "java.util.concurrent.ConcurrentHashMap$CounterCell",
        "java.util.concurrent.ConcurrentHashMap$ForwardingNode",
        "java.util.concurrent.ConcurrentHashMap$TableStack",
        "java.util.concurrent.ConcurrentHashMap$TreeBin",
        "java.util.concurrent.ConcurrentHashMap$TreeNode",
        "java.util.concurrent.ThreadLocalRandom",
    };

    DdstProbes() {}

    /** Loads and initialises all that the probes use, so that none of it first happens on a full stack or heap. */
    static void prepare() {
        Unsafe.getUnsafe().ensureClassInitialized(DdstLog.class);
        DdstThreads.prepare();
        DdstWeakTable.find(LOADED_LATE);
        DdstLeases.find(LOADED_LATE);
        DdstIdentity.typeOf(LOADED_LATE);
        prepareClock();
        DdstSnapshots.prepare();
        // Loading a class calls other agents' transformers, whose events must not come in the middle of a probe.
        for (String name : LOADED_LATE) {
            Class.forName(Object.class.getModule(), name);
        }
    }

    // Each branch probe repeats the test of the jump that follows it. The int tests use no branch of
    // their own: one profile shared by every caller would mislead the JIT. Nor do they check for room in the
    // buffer. The rewriter puts `makeSureOfRoom` wherever no other probe has lately done so.

    @Hidden
    public static void makeSureOfRoom(DdstLog log) {
        log.reserve();
    }

    private static int isLess(int left, int right) {
        return (int) ((long) left - right >>> 63);
    }

    private static int differs(int left, int right) {
        int difference = left ^ right;
        return (difference | -difference) >>> 31;
    }

    @Hidden
    public static void ifEqual(int left, int right, DdstLog log) {
        log.putUnchecked(TAKEN - differs(left, right));
    }

    @Hidden
    public static void ifNotEqual(int left, int right, DdstLog log) {
        log.putUnchecked(NOT_TAKEN + differs(left, right));
    }

    @Hidden
    public static void ifLess(int left, int right, DdstLog log) {
        log.putUnchecked(NOT_TAKEN + isLess(left, right));
    }

    @Hidden
    public static void ifNotLess(int left, int right, DdstLog log) {
        log.putUnchecked(TAKEN - isLess(left, right));
    }

    @Hidden
    public static void ifGreater(int left, int right, DdstLog log) {
        log.putUnchecked(NOT_TAKEN + isLess(right, left));
    }

    @Hidden
    public static void ifNotGreater(int left, int right, DdstLog log) {
        log.putUnchecked(TAKEN - isLess(right, left));
    }

    @Hidden
    public static void ifSame(Object left, Object right, DdstLog log) {
        log.putUnchecked(left == right ? TAKEN : NOT_TAKEN);
    }

    @Hidden
    public static void ifNotSame(Object left, Object right, DdstLog log) {
        log.putUnchecked(left == right ? NOT_TAKEN : TAKEN);
    }

    @Hidden
    public static void switchOn(int key, DdstLog log) {
        log.putNumber(DdstLog.zigZag(key));
    }

    @Hidden
    public static void tick(DdstLog log) {
        log.put(TICK);
    }

    @Hidden
    public static void integer(int value, DdstLog log, int site) {
        if (!log.putNearValue(site, value)) {
            log.putDistantValue(site, value);
        }
    }

    /** Records an instance of a traced class. {@code owner} is the agent's number for that class. */
    @Hidden
    public static void instance(Object object, DdstLog log, int site, int owner) {
        int number = DdstIdentity.numberInField(object, owner);
        if (number == 0 || !log.putNearValue(site, number)) {
            DdstIdentity.recordInstance(object, number, log, site, owner);
        }
    }

    /** As {@link #instance}, straight after {@code Object}'s constructor, when no other thread can have seen it. */
    @Hidden
    public static void newInstance(Object object, DdstLog log, int site, int owner) {
        int number = DdstIdentity.numberNewInstance(object, log, owner);
        if (number == 0 || !log.putNearValue(site, number)) {
            DdstIdentity.recordInstance(object, number, log, site, owner);
        }
    }

    @Hidden
    public static void array(Object array, DdstLog log, int site) {
        int number = array == null ? 0 : DdstLeases.find(array);
        if (number == 0 || !log.putNearValue(site, number)) {
            DdstIdentity.recordArray(array, number, log, site);
        }
    }

    @Hidden
    public static void object(Object object, DdstLog log, int site) {
        DdstIdentity.recordObject(object, log, site);
    }

    /** Records an array's elements up to its first null, and then a null. */
    @Hidden
    public static void elements(Object[] array, DdstLog log, int site) {
        for (int i = 0; array != null && i < array.length; i++) {
            Object element = array[i];
            if (element == null) {
                break;
            }
            object(element, log, site);
        }
        log.put(NULL);
    }

    @Hidden
    public static boolean namesProbeClass(Object name) {
        return DdstLog.class.getName().equals(name);
    }

    @Hidden
    public static Class<?> probeClass() {
        return DdstLog.class;
    }

    /** At the start of a method that has no other probe, because they did not fit. */
    @Hidden
    public static void ranUntraced(int method) {
        DdstNative.ranUntraced(method);
    }
}
