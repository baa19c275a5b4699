package billing;

aspect Timing {
    private int Link.openedAt;
    int Link.seconds;
    private int Subscriber.talked;

    int Subscriber.secondsTalked() {
        return talked;
    }

    pointcut opening(Link link): call(void Link.open()) && target(link);

    pointcut closing(Link link): call(void Link.close()) && target(link);

    after(Link link) returning: opening(link) {
        link.openedAt = link.call.exchange.now();
    }

    after(Link link): closing(link) {
        link.seconds = link.call.exchange.now() - link.openedAt;
        link.call.caller.talked += link.seconds;
        link.callee.talked += link.seconds;
    }
}
