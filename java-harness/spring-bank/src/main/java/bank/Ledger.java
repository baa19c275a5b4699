package bank;

import java.util.HashMap;
import java.util.Map;

/** Balances in cents. */
class Ledger {
    private Map<String, Long> balances = new HashMap<>();

    long get(String account) {
        return balances.get(account);
    }

    void put(String account, long cents) {
        balances.put(account, cents);
    }

    Map<String, Long> snapshot() {
        return new HashMap<>(balances);
    }

    void restore(Map<String, Long> snapshot) {
        balances = snapshot;
    }
}
