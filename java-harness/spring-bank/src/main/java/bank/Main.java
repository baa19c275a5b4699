package bank;

import org.springframework.context.annotation.AnnotationConfigApplicationContext;

/** Pays in two currencies. The second payment is too high, because of the cache key in {@link Rates}. */
public final class Main {
    private Main() {}

    public static void main(String[] args) {
        try (var context = new AnnotationConfigApplicationContext(Wiring.class)) {
            Ledger ledger = context.getBean(Ledger.class);
            Teller teller = context.getBean(Teller.class);
            ledger.put("ada", 10_000);
            ledger.put("bob", 0);
            ledger.put("eve", 50);
            teller.pay("ada", "bob", 10, "GBP");
            teller.pay("ada", "eve", 20, "USD");
            try {
                teller.pay("bob", "ada", 900, "GBP");
            } catch (IllegalStateException refusal) {
                System.out.println("refused: " + refusal.getMessage());
            }
            int lookUps = context.getBean(Rates.class).lookUps();
            System.out.println("look-ups " + lookUps);
            System.out.println("ada " + ledger.get("ada"));
            System.out.println("eve " + ledger.get("eve"));
        }
    }
}
