package billing;

aspect Billing {
    // After advice of higher precedence runs later: time a link, bill it, then rank it.
    declare precedence: Statistics, Billing, Timing;

    declare parents: (Subscriber || Call || Link) implements Chargeable;

    private int Chargeable.cents = 0;

    public void Chargeable.charge(int amount) {
        cents += amount;
    }

    public int Chargeable.owed() {
        return cents;
    }

    abstract int Link.centsPerMinute();

    int LocalLink.centsPerMinute() {
        return 3;
    }

    int TrunkLink.centsPerMinute() {
        return 8 + 2 * hops;
    }

    private int Subscriber.freeMinutes;

    void Subscriber.grantFreeMinutes(int minutes) {
        freeMinutes += minutes;
    }

    private int Subscriber.payableOf(int minutes) {
        int free = Math.min(minutes, freeMinutes);
        freeMinutes -= free;
        return minutes - free;
    }

    after(Link link): Timing.closing(link) {
        Subscriber payer = link.call.caller;
        int minutes = (link.seconds + 59) / 60;
        int amount = payer.payableOf(minutes) * link.centsPerMinute();
        link.charge(amount);
        link.call.charge(amount);
        payer.charge(amount);
    }

    after(TrunkLink link) returning: call(void Link.open()) && target(link) {
        link.call.charge(link.hops);
        link.call.caller.charge(link.hops);
    }
}
