package orders;

/** An item costs 2.50, and ten or more get a tenth off. */
final class Pricing {
    private Pricing() {}

    static long cents(int quantity) {
        long cents = 250L * quantity;
        if (quantity >= 10) {
            cents -= cents / 5; // The seeded fault: a fifth.
        }
        return cents;
    }
}
