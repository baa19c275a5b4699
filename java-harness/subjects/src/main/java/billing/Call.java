package billing;

import java.util.ArrayList;
import java.util.List;

/** One link from the caller to each other party. */
class Call {
    final Exchange exchange;
    final Subscriber caller;
    private final List<Link> links = new ArrayList<>();

    Call(Exchange exchange, Subscriber caller) {
        this.exchange = exchange;
        this.caller = caller;
    }

    void invite(Subscriber callee) {
        Link link = exchange.route(this, callee);
        link.open();
        links.add(link);
    }

    void hangUp() {
        for (Link link : links) {
            link.close();
        }
        caller.putDown();
    }
}
