package pointcuts.core;

import pointcuts.Marked;

public abstract class Base implements Store<String> {
    public Object copy() {
        return this;
    }

    @Marked
    protected int size() {
        return 0;
    }

    public void inherited() {}

    public static int count(long bound) {
        return 1;
    }
}
