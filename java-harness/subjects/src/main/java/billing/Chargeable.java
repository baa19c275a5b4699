package billing;

/** Its state and methods come from {@code Billing}. */
interface Chargeable {
}
