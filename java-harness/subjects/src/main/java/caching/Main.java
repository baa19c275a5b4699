package caching;

import org.aspectj.lang.SoftException;

/** Payments in several currencies over an unreliable rate feed. */
public class Main {
    public static void main(String[] args) {
        RateFeed feed = new RateFeed();
        Ledger ledger = new Ledger();
        Payments payments = new Payments(ledger, new Rates(feed));
        ledger.write("shop", 10_000);
        ledger.write("supplier", 0);
        ledger.write("carrier", 500);

        int first = payments.pay("shop", "supplier", 2_000, "USD");
        System.out.println("first payment: " + first);
        int second = payments.pay("shop", "carrier", 1_000, "USD");
        System.out.println("second payment: " + second);
        try {
            payments.pay("carrier", "supplier", 9_000, "GBP");
        } catch (IllegalStateException refused) {
            System.out.println("refused: " + refused.getMessage());
        }
        try {
            payments.pay("shop", "supplier", 100, "XTS");
        } catch (SoftException failed) {
            System.out.println("failed: " + failed.getCause().getMessage());
        }
        int third = payments.pay("shop", "supplier", 1_000, "GBP");
        System.out.println("third payment: " + third);

        System.out.println("shop: " + ledger.read("shop"));
        System.out.println("supplier: " + ledger.read("supplier"));
        System.out.println("carrier: " + ledger.read("carrier"));
        System.out.println("requests to the feed: " + feed.requests());
        System.out.println("cache hits: " + Caching.hits());
        System.out.println("retries: " + Retrying.retries());
        System.out.println("transactions: " + Transactions.summary());
        System.out.println("requests by payer: " + Attribution.requests());
    }
}
