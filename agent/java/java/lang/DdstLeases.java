package java.lang;

import static java.lang.DdstToken.NUMBERS_PER_EPOCH;

import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.Hidden;

/**
 * Object numbers that are kept in {@linkplain DdstHeaders headers}. They need no table and no weak reference.
 *
 * <p>So the agent never learns of these objects' deaths. Replay learns instead when it has seen the last of one. Numbers are
 * handed out in blocks, and each new block starts an <i>epoch</i>. A number is <i>leased</i> for its own epoch and the next.
 * Before an event names it any later, the lease is <i>renewed</i>, and the trace says so. Most objects are gone by then.
 * Replay reads the renewals ahead of the events.
 */
final class DdstLeases {
    /** A live slicer cannot read ahead. */
    private static final boolean ARE_USED = DdstHeaders.HAVE_ROOM && !DdstNative.isLive();
    /** In place of an epoch: the number has moved to the weak table, which will report the object's death. */
    private static final int UNTIL_DEATH = -1;
    private static final Object LOCK = new Object();

    // Only a thread that holds the lock changes these. One that sees them late is still under an earlier stamp than the epoch's.
    private static int epoch;
    /** Headers from this one up have a number whose lease has not run out. */
    private static long leastLeased = DdstHeaders.leastOf(1);
    private static int nextInBlock;
    private static int leftInBlock;
    private static boolean areExhausted;

    private DdstLeases() {}

    /** The fast path: 0 unless the header has a number that events may name. */
    @Hidden
    static int find(Object object) {
        long header = DdstHeaders.of(object);
        return ARE_USED && header >= leastLeased ? DdstHeaders.numberIn(header) : 0;
    }

    @Hidden
    static int findEvenIfRunOut(Object object) {
        long header = DdstHeaders.of(object);
        return ARE_USED && DdstHeaders.hasNumber(header) ? DdstHeaders.numberIn(header) : 0;
    }

    /** The object's number, renewed or new; 0 if that is a matter for the weak table. */
    @Hidden
    static int take(Object object, DdstLog log) {
        while (ARE_USED) {
            long header = DdstHeaders.of(object);
            if (header >= leastLeased) {
                return DdstHeaders.numberIn(header);
            } else if (!DdstHeaders.isUnhashed(header)) {
                return DdstHeaders.isOrdinary(header) && DdstHeaders.hasNumber(header) ? renew(object, header) : 0;
            } else if ((log.leasesLeft == 0 || DdstHeaders.leastOf(log.leaseEpoch) < leastLeased) && !reserveBatch(log)) {
                return 0;
            }
            log.leasesLeft--;
            int number = log.nextLease++;
            if (DdstHeaders.set(object, header, number, log.leaseEpoch)) {
                return number;
            }
        }
        return 0;
    }

    @Hidden
    @DontInline
    private static int renew(Object object, long header) {
        int number = DdstHeaders.numberIn(header);
        int now = (int) (leastLeased / DdstHeaders.leastOf(1)) + 1;
        // The trace is told first, since other threads go by the header. If that stays as it was, they only renew again.
        DdstNative.renewLease(number, now);
        DdstHeaders.set(object, header, number, now);
        return number;
    }

    /**
     * The number for an object that enters the weak table; 0 if there is none. An object whose header has a number, but is
     * out of reach because of a lock, keeps that number.
     */
    @Hidden
    static int numberForTable(Object object, int hash, DdstLog log) {
        long header = ARE_USED ? DdstHeaders.ofLocked(object, hash) : 1;
        if (!DdstHeaders.hasNumber(header)) {
            return header == 0 ? 0 : DdstIdentity.freshNumber(log);
        }
        DdstNative.renewLease(DdstHeaders.numberIn(header), UNTIL_DEATH);
        return DdstHeaders.numberIn(header);
    }

    @Hidden
    @DontInline
    private static boolean reserveBatch(DdstLog log) {
        if (areExhausted) {
            return false;
        }
        int wanted = log.nextBatchSize();
        synchronized (LOCK) {
            if (leftInBlock == 0 && !beginEpoch(log)) {
                return false;
            }
            log.leaseEpoch = epoch;
            log.nextLease = nextInBlock;
            log.leasesLeft = wanted < leftInBlock ? wanted : leftInBlock;
            nextInBlock += log.leasesLeft;
            leftInBlock -= log.leasesLeft;
            return true;
        }
    }

    /** If the stack overflows before the trace is told, replay only keeps the block's objects for longer. */
    @Hidden
    private static boolean beginEpoch(DdstLog log) {
        long least = DdstHeaders.leastOf(epoch == 0 ? 1 : epoch);
        long first = DdstIdentity.reserveNumbers(NUMBERS_PER_EPOCH);
        if (first + NUMBERS_PER_EPOCH > Integer.MAX_VALUE) {
            // A hash has 31 bits.
            areExhausted = true;
            return false;
        }
        nextInBlock = (int) first;
        leftInBlock = NUMBERS_PER_EPOCH;
        leastLeased = least;
        DdstNative.beginEpoch(log.number, ++epoch, (int) first);
        return true;
    }
}
