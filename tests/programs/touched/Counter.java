package touched;

class Counter {
    int count;
    Counter next;

    void bump() {
        count++;
    }

    int peek() {
        return count;
    }

    void setLooped(int value) {}

    void setHeld(int value) {}

    void setEither(int value) {}

    void setChecked(int value) {}

    void setThrown(int value) {}

    void setLinked(int value) {}

    void setGuarded(int value) {
        count = value;
    }

    void setRetried(int value) {
        if (value == 2) {
            throw new IllegalStateException();
        }
        count = value;
    }

    void setNested(int depth) {
        descend(depth);
    }

    void descend(int depth) {
        if (depth > 0) {
            descend(depth - 1);
            bump();
        }
    }
}
