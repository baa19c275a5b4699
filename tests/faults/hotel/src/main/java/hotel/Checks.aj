package hotel;

/** Rates, nights and meals are positive. A guest's name is the same however it is typed. */
public aspect Checks {
    pointcut amount(): set(int Room.rate) || set(int Stay.nights) || call(* Stay.orderMeal(int)) && within(Service);

    pointcut named(String guest): execution(public * Desk.*(String, ..)) && args(guest, ..);

    before(int value): amount() && args(value) {
        if (value <= 0) {
            throw new IllegalArgumentException("not positive: " + value);
        }
    }

    Object around(String guest): named(guest) {
        String plain = guest.trim().toLowerCase();
        return proceed(plain);
    }
}
