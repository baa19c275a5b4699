package billing;

import java.util.ArrayList;
import java.util.List;

class Exchange {
    private final List<Subscriber> directory = new ArrayList<>();
    private int now;

    Subscriber subscribe(String name, int area) {
        Subscriber subscriber = new Subscriber(name, area);
        directory.add(subscriber);
        return subscriber;
    }

    int size() {
        return directory.size();
    }

    /** Time is simulated, so that every run bills the same. */
    void pass(int seconds) {
        now += seconds;
    }

    int now() {
        return now;
    }

    Call dial(Subscriber caller, Subscriber callee) {
        Call call = new Call(this, caller);
        call.invite(callee);
        caller.pickUp();
        return call;
    }

    Link route(Call call, Subscriber callee) {
        if (call.caller.area == callee.area) {
            return new LocalLink(call, callee);
        }
        return new TrunkLink(call, callee);
    }
}
