package java.lang;

import static java.lang.DdstToken.*;

import java.util.concurrent.atomic.AtomicInteger;
import jdk.internal.misc.Unsafe;
import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.Hidden;

/**
 * What rewritten code calls. It names these methods through {@link DdstLog}, which inherits them, so that a
 * class loader is asked for one class only, and that before a method's first event. The loader may be traced too.
 *
 * <p><b>Calls.</b> A caller stores a hash of the callee's name and descriptor in {@code log.expected}. A
 * method that finds its own hash there was called directly; any other was called back by untraced code.
 * Each activation keeps a <i>frame word</i> in a local: the sign says that it is a callback, the next 15
 * bits are its depth, and the low 16 are what {@code expected} becomes when it leaves.
 *
 * <p><b>Threads.</b> Wherever a thread may have learnt of another's work, it makes sure that it holds the
 * newest stamp. Replay runs the stretches between stamps in their order, which respects happens-before.
 * A lone thread always holds the newest stamp, and pays one comparison.
 */
public class DdstProbes {
    private static final int NO_CALL = 0;
    private static final int RETURNED_DIRECTLY = 1;
    static final int UNTRACED_CALL = 2;
    private static final int ONE_LEVEL = 1 << 16;
    private static final int DEPTH_BITS = (DEPTH_MODULUS - 1) << 16;
    private static final int BETWEEN_CALLS = 0;

    private static final Unsafe UNSAFE = Unsafe.getUnsafe();
    /** A byte for each hash of a field name, set once some class declares a volatile field with it. */
    private static final long VOLATILE_NAMES = DdstNative.volatileNames();
    private static final long CLOCK = DdstNative.clock();
    /** A live slicer cannot wait for a thread's next event, so it must see that a monitor or a volatile was passed. */
    private static final boolean IS_LIVE = DdstNative.isLive();
    /** Counts finished class initialisers. A thread that sees it change may have waited for one. */
    private static final AtomicInteger INITIALISERS = new AtomicInteger(1);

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
        UNSAFE.ensureClassInitialized(DdstLog.class);
        DdstThreads.prepare();
        DdstWeakTable.find(INITIALISERS);
        DdstIdentity.typeOf(INITIALISERS);
        UNSAFE.getAndAddLong(null, CLOCK, 0);
        // Loading a class calls other agents' transformers, whose events must not come in the middle of a probe.
        for (String name : LOADED_LATE) {
            Class.forName(Object.class.getModule(), name);
        }
    }

    @Hidden
    static long newestStamp() {
        return UNSAFE.getLongVolatile(null, CLOCK);
    }

    /** Records the entry to a method, and returns the thread's log. {@code token} is the whole {@code ENTER} token. */
    @Hidden
    public static DdstLog enter(int token, int signature) {
        DdstLog log = DdstThreads.current();
        if (log.expected == signature && log.initialisersSeen == INITIALISERS.getPlain()) {
            log.putFourBytes(token);
            log.frame = log.entered = log.frame + ONE_LEVEL & DEPTH_BITS | RETURNED_DIRECTLY;
            log.expected = NO_CALL;
            return log;
        }
        return enterInOrder(token, signature);
    }

    /** Enters a method that may follow another thread's work: a callback, or a synchronized method. */
    @Hidden
    @DontInline
    public static DdstLog enterInOrder(int token, int signature) {
        DdstLog log = DdstThreads.current();
        int expected = log.expected;
        acquire(log, BETWEEN_CALLS);
        boolean direct = expected == signature;
        log.putFourBytes(direct ? token : token & ~0xFF | (expected == NO_CALL ? UPCALL : CALLBACK));
        log.frame = log.entered =
                log.frame + ONE_LEVEL & DEPTH_BITS | (direct ? RETURNED_DIRECTLY : Integer.MIN_VALUE | expected);
        log.expected = NO_CALL;
        return log;
    }

    @Hidden
    public static void leave(DdstLog log, int frame) {
        if (frame < 0) {
            log.put(LEAVE);
        }
        log.frame = frame - ONE_LEVEL;
        log.expected = (char) frame;
    }

    @Hidden
    public static void leave(Object result, DdstLog log, int frame, int site) {
        if (frame < 0) {
            object(result, log, site);
        }
        leave(log, frame);
    }

    @Hidden
    public static void leaveInitialiser(DdstLog log, int frame) {
        initialiserEnds();
        leave(log, frame);
    }

    /** Also for an initialiser that throws, or that has no other probes. */
    @Hidden
    public static void initialiserEnds() {
        INITIALISERS.incrementAndGet();
    }

    @Hidden
    public static void returned(DdstLog log) {
        if (log.expected != RETURNED_DIRECTLY) {
            acquire(log, BETWEEN_CALLS);
        }
        returnedUnordered(log);
    }

    /** After a call that is known to synchronise with nothing. */
    @Hidden
    public static void returnedUnordered(DdstLog log) {
        log.put(RETURNED);
        log.expected = NO_CALL;
    }

    @Hidden
    public static void constructed(DdstLog log) {
        if (log.expected != RETURNED_DIRECTLY) {
            acquire(log, BETWEEN_CALLS);
        }
        log.put(CONSTRUCTED);
        log.expected = NO_CALL;
    }

    /** {@code handler} is the handler's instruction plus 1, or 0 if the exception leaves the method. */
    @Hidden
    @DontInline
    public static void thrown(Object exception, DdstLog log, int frame, int insn, int method, int handler) {
        if (log.expected != NO_CALL) {
            acquire(log, BETWEEN_CALLS);
        } else if (exception instanceof NoClassDefFoundError) {
            // The class's initialiser may have failed on another thread.
            acquireIfInitialised(log, insn + 1);
        }
        int object = DdstIdentity.numberOf(exception, log);
        log.putThrown(method, frame, insn, handler, DdstIdentity.typeOf(exception), object);
        log.frame = handler == 0 ? frame - ONE_LEVEL : frame;
        log.expected = handler == 0 ? (char) frame : NO_CALL;
    }

    /**
     * Takes a new stamp unless this thread holds the newest. {@code position} is the instruction that must come after
     * the other threads' work, plus 1.
     */
    @Hidden
    public static void acquire(DdstLog log, int position) {
        boolean always = IS_LIVE && position != BETWEEN_CALLS;
        if (always || newestStamp() != log.stamp || INITIALISERS.getPlain() != log.initialisersSeen) {
            takeStamp(log, position, always);
        }
    }

    /** For a field whose class was not loaded when the access was rewritten. */
    @Hidden
    public static void acquireIfVolatile(DdstLog log, int position, int nameHash) {
        if (UNSAFE.getByte(null, VOLATILE_NAMES + nameHash) != 0) {
            acquire(log, position);
        }
    }

    @Hidden
    public static void acquireIfInitialised(DdstLog log, int position) {
        if (INITIALISERS.getPlain() != log.initialisersSeen) {
            takeStamp(log, position, false);
        }
    }

    @Hidden
    @DontInline
    private static void takeStamp(DdstLog log, int position, boolean always) {
        int initialisers = INITIALISERS.get();
        if (always || newestStamp() != log.stamp) {
            long stamp = UNSAFE.getAndAddLong(null, CLOCK, 1) + 1;
            log.putNineBytes(STAMP, position & 0xFFFF, stamp - log.stamp);
            log.stamp = stamp;
        }
        log.initialisersSeen = initialisers;
    }

    // Each branch probe repeats the test of the jump that follows it. The int tests use no branch of
    // their own: one profile shared by every caller would mislead the JIT.

    private static int isLess(int left, int right) {
        return (int) ((long) left - right >>> 63);
    }

    private static int differs(int left, int right) {
        int difference = left ^ right;
        return (difference | -difference) >>> 31;
    }

    @Hidden
    public static void ifEqual(int left, int right, DdstLog log) {
        log.put(TAKEN - differs(left, right));
    }

    @Hidden
    public static void ifNotEqual(int left, int right, DdstLog log) {
        log.put(NOT_TAKEN + differs(left, right));
    }

    @Hidden
    public static void ifLess(int left, int right, DdstLog log) {
        log.put(NOT_TAKEN + isLess(left, right));
    }

    @Hidden
    public static void ifNotLess(int left, int right, DdstLog log) {
        log.put(TAKEN - isLess(left, right));
    }

    @Hidden
    public static void ifGreater(int left, int right, DdstLog log) {
        log.put(NOT_TAKEN + isLess(right, left));
    }

    @Hidden
    public static void ifNotGreater(int left, int right, DdstLog log) {
        log.put(TAKEN - isLess(right, left));
    }

    @Hidden
    public static void ifSame(Object left, Object right, DdstLog log) {
        log.put(left == right ? TAKEN : NOT_TAKEN);
    }

    @Hidden
    public static void ifNotSame(Object left, Object right, DdstLog log) {
        log.put(left == right ? NOT_TAKEN : TAKEN);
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
        log.putValue(site, value);
    }

    /** Records an instance of a traced class. {@code owner} is the agent's number for that class. */
    @Hidden
    public static void instance(Object object, DdstLog log, int site, int owner) {
        int number = DdstIdentity.numberInField(object, owner);
        if (number != 0) {
            log.putValue(site, number);
        } else {
            DdstIdentity.recordInstance(object, log, site, owner);
        }
    }

    /** As {@link #instance}, straight after {@code Object}'s constructor, when no other thread can have seen it. */
    @Hidden
    public static void newInstance(Object object, DdstLog log, int site, int owner) {
        int number = DdstIdentity.numberNewInstance(object, log, owner);
        if (number != 0) {
            log.putValue(site, number);
        } else {
            DdstIdentity.recordInstance(object, log, site, owner);
        }
    }

    @Hidden
    public static void array(Object array, DdstLog log, int site) {
        int number = array == null ? 0 : DdstWeakTable.find(array);
        if (number != 0) {
            log.putValue(site, number);
        } else {
            DdstIdentity.recordArray(array, log, site);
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
