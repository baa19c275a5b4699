package tracing;

import java.util.HashMap;
import java.util.Map;

class Scope {
    private final Map<String, Integer> values = new HashMap<>();
    private final Scope parent;

    Scope() {
        this(null);
    }

    Scope(Scope parent) {
        this.parent = parent;
    }

    void define(String name, int value) {
        values.put(name, value);
    }

    int lookUp(String name) {
        Integer value = values.get(name);
        if (value != null) {
            return value;
        }
        if (parent == null) {
            throw new IllegalArgumentException("unknown variable");
        }
        return parent.lookUp(name);
    }
}
