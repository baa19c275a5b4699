package billing;

/** Only observes, so no bill depends on it. */
aspect Statistics {
    private Link dearest;
    private int dialled;
    private int refused;

    pointcut dialling(): execution(Call Exchange.dial(..));

    before(): dialling() {
        dialled++;
    }

    after() throwing (BusyException busy): dialling() {
        refused++;
    }

    after(Link link): Timing.closing(link) {
        if (dearest == null || link.owed() > dearest.owed()) {
            dearest = link;
        }
    }

    Link dearest() {
        return dearest;
    }

    String attempts() {
        return dialled + " dialled, " + refused + " refused";
    }
}
