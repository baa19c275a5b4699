package bank;

import org.springframework.transaction.annotation.Transactional;

/** Moves money. It credits before it checks, so a refusal relies on the rollback. */
class Teller {
    private final Ledger ledger;
    private final Rates rates;

    Teller(Ledger ledger, Rates rates) {
        this.ledger = ledger;
        this.rates = rates;
    }

    @Transactional
    public void pay(String from, String to, long amount, String currency) {
        long cents = amount * rates.cents(Rates.key(currency), currency);
        ledger.put(to, ledger.get(to) + cents);
        if (ledger.get(from) < cents) {
            throw new IllegalStateException(from + " cannot pay " + cents);
        }
        ledger.put(from, ledger.get(from) - cents);
    }
}
