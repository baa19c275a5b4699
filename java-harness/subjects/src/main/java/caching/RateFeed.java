package caching;

import java.io.IOException;

/** Drops every other request, so that each run fails at the same places. */
class RateFeed {
    private int requests;

    /** The worth of 100 units of the currency, in the ledger's. */
    int quote(String currency) throws IOException {
        requests++;
        if (requests % 2 == 1) {
            throw new IOException("timed out");
        }
        if (currency.equals("USD")) {
            return 92;
        }
        if (currency.equals("GBP")) {
            return 117;
        }
        throw new IOException("no rate for " + currency);
    }

    int requests() {
        return requests;
    }
}
