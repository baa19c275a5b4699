package caching;

import java.util.HashMap;
import java.util.Map;

class Ledger {
    private final Map<String, Integer> balances = new HashMap<>();

    int read(String account) {
        return balances.get(account);
    }

    void write(String account, int balance) {
        balances.put(account, balance);
    }
}
