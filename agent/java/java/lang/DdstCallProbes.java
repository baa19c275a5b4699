package java.lang;

import static java.lang.DdstToken.*;

import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.Hidden;

/**
 * The probes for entries, returns and exceptions.
 *
 * <p>A caller stores its callee's signature, a hash of the name and descriptor, in {@code log.expected}. A
 * method that finds its own there was called directly; any other was called back by untraced code.
 * Each activation keeps a <i>frame word</i> in a local: the sign says that it is a callback, the next 15
 * bits are its depth, and the low 16 are what {@code expected} becomes when it leaves.
 *
 * <p>An entry or a return that replay can foresee is only counted. Each probe has one test for that, and leaves all
 * else to one method that is never inlined. Every call in a probe costs the JIT time wherever it inlines that probe.
 */
public class DdstCallProbes extends DdstOrderProbes {
    // What `expected` holds when it is no signature. The rewriter stores the last two.
    private static final int NO_CALL = 0;
    static final int RETURNED_DIRECTLY = 1;
    static final int UNTRACED_CALL = 2;
    /** Added to {@code expected} after a callback or an exception. What the call does next then gets a token. */
    private static final int DISTURBED = 1 << 15;

    private static final int ONE_LEVEL = 1 << 16;
    private static final int DEPTH_BITS = (DEPTH_MODULUS - 1) << 16;

    DdstCallProbes() {}

    /** Records the entry to a method, and returns the thread's log. {@code token} is the whole {@code ENTER} token. */
    @Hidden
    public static DdstLog enter(int token, int signature) {
        DdstLog log = DdstThreads.current();
        boolean isImplied = log.expected == signature && log.isLastCallee(signature, token) && log.imply();
        int onLeaving = isImplied ? RETURNED_DIRECTLY : putEntry(log, token, signature, false);
        log.frame = log.entered = log.frame + ONE_LEVEL & DEPTH_BITS | onLeaving;
        log.expected = NO_CALL;
        return log;
    }

    /** Enters a constructor or a static method, whose class another thread may have just initialised. */
    @Hidden
    public static DdstLog enterStatic(int token, int signature) {
        DdstLog log = DdstThreads.current();
        boolean isImplied =
                log.expected == signature && log.isLastCallee(signature, token) && hasSeenInitialisers(log) && log.imply();
        int onLeaving = isImplied ? RETURNED_DIRECTLY : putEntry(log, token, signature, false);
        log.frame = log.entered = log.frame + ONE_LEVEL & DEPTH_BITS | onLeaving;
        log.expected = NO_CALL;
        return log;
    }

    @Hidden
    public static DdstLog enterSynchronized(int token, int signature) {
        DdstLog log = DdstThreads.current();
        int onLeaving = putEntry(log, token, signature, true);
        log.frame = log.entered = log.frame + ONE_LEVEL & DEPTH_BITS | onLeaving;
        log.expected = NO_CALL;
        return log;
    }

    /** Writes the token of an entry, and returns the frame word without its depth. */
    @Hidden
    @DontInline
    private static int putEntry(DdstLog log, int token, int signature, boolean isSynchronized) {
        int expected = log.expected;
        boolean isDirect = (expected & ~DISTURBED) == signature;
        if (isSynchronized || !isDirect || !hasSeenInitialisers(log)) {
            acquire(log, BETWEEN_CALLS);
        }
        if (isDirect) {
            log.putEntry(token, signature);
            return RETURNED_DIRECTLY;
        }
        log.putPlaced(token & ~0xFF | (expected == NO_CALL ? UPCALL : CALLBACK), 4);
        log.section++;
        log.valueLimit = 0;
        return Integer.MIN_VALUE | (expected == NO_CALL ? NO_CALL : expected | DISTURBED);
    }

    @Hidden
    public static void leave(DdstLog log, int frame) {
        if (frame < 0) {
            leaveCallback(log);
        }
        log.frame = frame - ONE_LEVEL;
        log.expected = (char) frame;
    }

    @Hidden
    public static void leave(Object result, DdstLog log, int frame, int site) {
        if (frame < 0) {
            leaveCallback(result, log, site);
        }
        log.frame = frame - ONE_LEVEL;
        log.expected = (char) frame;
    }

    @Hidden
    @DontInline
    private static void leaveCallback(DdstLog log) {
        log.put(LEAVE);
    }

    @Hidden
    @DontInline
    private static void leaveCallback(Object result, DdstLog log, int site) {
        DdstIdentity.recordObject(result, log, site);
        log.put(LEAVE);
    }

    @Hidden
    public static void leaveInitialiser(DdstLog log, int frame) {
        initialiserEnds();
        leave(log, frame);
    }

    /** After a call that names a traced class. */
    @Hidden
    public static void returned(DdstLog log) {
        if (log.expected != RETURNED_DIRECTLY || !log.imply()) {
            returnedUnforeseen(log, RETURNED, true);
        }
        log.expected = NO_CALL;
    }

    @Hidden
    public static void returnedUntraced(DdstLog log) {
        if (log.expected != UNTRACED_CALL || newestStamp() != log.stamp || !hasSeenInitialisers(log) || !log.imply()) {
            returnedUnforeseen(log, RETURNED, true);
        }
        log.expected = NO_CALL;
    }

    /** After an untraced call that is known to synchronise with nothing. */
    @Hidden
    public static void returnedUnordered(DdstLog log) {
        if (log.expected != UNTRACED_CALL || !log.imply()) {
            returnedUnforeseen(log, RETURNED, false);
        }
        log.expected = NO_CALL;
    }

    @Hidden
    public static void constructed(DdstLog log) {
        if (log.expected != RETURNED_DIRECTLY || !log.imply()) {
            returnedUnforeseen(log, CONSTRUCTED, true);
        }
        log.expected = NO_CALL;
    }

    @Hidden
    @DontInline
    private static void returnedUnforeseen(DdstLog log, int lead, boolean maySynchronise) {
        if (maySynchronise && (log.expected & ~DISTURBED) != RETURNED_DIRECTLY) {
            acquire(log, BETWEEN_CALLS);
        }
        log.putPlaced(lead, 1);
    }

    /** {@code handler} is the handler's instruction plus 1, or 0 if the exception leaves the method. */
    @Hidden
    @DontInline
    public static void thrown(Object exception, DdstLog log, int frame, int insn, int method, int handler) {
        boolean isInCall = log.expected != NO_CALL;
        if (isInCall) {
            acquire(log, BETWEEN_CALLS);
        } else if (exception instanceof NoClassDefFoundError) {
            // The class's initialiser may have failed on another thread.
            acquireIfInitialised(log, insn + 1);
        }
        int object = DdstIdentity.numberOf(exception, log);
        log.putThrown(method, frame, isInCall ? IN_CALL : insn, handler, DdstIdentity.typeOf(exception), object);
        log.frame = handler == 0 ? frame - ONE_LEVEL : frame;
        log.expected = handler != 0 || (char) frame == NO_CALL ? NO_CALL : (char) frame | DISTURBED;
    }
}
