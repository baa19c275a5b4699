package java.lang;

import static java.lang.DdstToken.*;

import java.util.concurrent.atomic.AtomicInteger;
import jdk.internal.misc.Unsafe;
import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.Hidden;

/**
 * The probes that order threads. Wherever a thread may have learnt of another's work, it makes sure that it holds the
 * newest stamp. Replay runs the stretches between stamps in their order, which respects happens-before.
 * A lone thread always holds the newest stamp, and pays one comparison.
 */
public class DdstOrderProbes {
    static final int BETWEEN_CALLS = 0;

    private static final Unsafe UNSAFE = Unsafe.getUnsafe();
    /** A byte for each hash of a field name, set once some class declares a volatile field with it. */
    private static final long VOLATILE_NAMES = DdstNative.volatileNames();
    private static final long CLOCK = DdstNative.clock();
    /** A live slicer cannot wait for a thread's next event, so it must see that a monitor or a volatile was passed. */
    private static final boolean IS_LIVE = DdstNative.isLive();
    /** Counts finished class initialisers. A thread that sees it change may have waited for one. */
    private static final AtomicInteger INITIALISERS = new AtomicInteger(1);

    DdstOrderProbes() {}

    static void prepareClock() {
        UNSAFE.getAndAddLong(null, CLOCK, 0);
    }

    @Hidden
    static long newestStamp() {
        return UNSAFE.getLongVolatile(null, CLOCK);
    }

    @Hidden
    static boolean hasSeenInitialisers(DdstLog log) {
        return log.initialisersSeen == INITIALISERS.getPlain();
    }

    /** Also for an initialiser that throws, or that has no other probes. */
    @Hidden
    public static void initialiserEnds() {
        INITIALISERS.incrementAndGet();
    }

    /**
     * Takes a new stamp unless this thread holds the newest. {@code position} is the instruction that must come after
     * the other threads' work, plus 1.
     */
    @Hidden
    public static void acquire(DdstLog log, int position) {
        boolean always = IS_LIVE && position != BETWEEN_CALLS;
        if (always || newestStamp() != log.stamp || !hasSeenInitialisers(log)) {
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
        if (!hasSeenInitialisers(log)) {
            takeStamp(log, position, false);
        }
    }

    @Hidden
    @DontInline
    private static void takeStamp(DdstLog log, int position, boolean always) {
        int initialisers = INITIALISERS.get();
        if (always || newestStamp() != log.stamp) {
            long stamp = UNSAFE.getAndAddLong(null, CLOCK, 1) + 1;
            log.putStamp(position & 0xFFFF, stamp - log.stamp);
            log.stamp = stamp;
        }
        log.initialisersSeen = initialisers;
    }
}
