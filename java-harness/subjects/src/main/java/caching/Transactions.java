package caching;

import java.util.ArrayDeque;
import java.util.Deque;
import org.aspectj.lang.annotation.AfterReturning;
import org.aspectj.lang.annotation.AfterThrowing;
import org.aspectj.lang.annotation.Aspect;
import org.aspectj.lang.annotation.Before;
import org.aspectj.lang.annotation.Pointcut;

/** Keeps an undo log of the ledger, and plays it back when a transaction throws. */
@Aspect
public class Transactions {
    private static int committed;
    private static int aborted;
    private static int undone;

    private final Deque<Undo> log = new ArrayDeque<>();

    @Pointcut("execution(@caching.Transactional * *(..)) && this(payments)")
    void transaction(Payments payments) {
    }

    @Pointcut("call(void caching.Ledger.write(..)) && args(account, *) && within(caching.Payments)")
    void writing(String account) {
    }

    @Before("writing(account) && cflow(transaction(payments))")
    public void remember(String account, Payments payments) {
        log.push(new Undo(account, payments.ledger.read(account)));
    }

    @AfterReturning("transaction(*)")
    public void commit() {
        log.clear();
        committed++;
    }

    @AfterThrowing(pointcut = "transaction(payments)", throwing = "cause")
    public void rollBack(Payments payments, RuntimeException cause) {
        while (!log.isEmpty()) {
            log.pop().apply(payments.ledger);
            undone++;
        }
        aborted++;
    }

    static String summary() {
        return committed + " committed, " + aborted + " aborted, " + undone + " undone";
    }
}
