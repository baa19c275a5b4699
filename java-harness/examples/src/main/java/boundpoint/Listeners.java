package boundpoint;

import java.util.ArrayList;
import java.util.List;

class Listeners {
    private final List<Listener> all = new ArrayList<>();

    void add(Listener listener) {
        all.add(listener);
    }

    void announce(String property, int from, int to) {
        for (Listener listener : all) {
            listener.changed(property, from, to);
        }
    }
}
