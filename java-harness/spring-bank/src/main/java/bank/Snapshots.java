package bank;

import java.util.Map;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.TransactionStatus;
import org.springframework.transaction.support.SimpleTransactionStatus;

/** Rolls a transaction back by restoring the ledger as it was. Transactions do not nest. */
class Snapshots implements PlatformTransactionManager {
    private final Ledger ledger;
    private Map<String, Long> before;

    Snapshots(Ledger ledger) {
        this.ledger = ledger;
    }

    @Override
    public TransactionStatus getTransaction(TransactionDefinition definition) {
        before = ledger.snapshot();
        return new SimpleTransactionStatus();
    }

    @Override
    public void commit(TransactionStatus status) {
        before = null;
    }

    @Override
    public void rollback(TransactionStatus status) {
        ledger.restore(before);
    }
}
