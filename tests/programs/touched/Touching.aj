package touched;

aspect Touching {
    static class Holder {
        final Counter held;

        Holder(Counter held) {
            this.held = held;
        }
    }

    static Counter same(Counter counter) {
        return counter;
    }

    before(Counter counter, int turns): call(void setLooped(int)) && target(counter) && args(turns) {
        for (int turn = 0; turn < turns; turn++) {
            same(counter).bump();
            same(new Counter()).peek();
        }
    }

    after(Counter counter) returning: call(void setHeld(int)) && target(counter) {
        Counter alias = new Holder(counter).held;
        alias.peek();
        alias = new Counter();
        alias.bump();
    }

    before(Counter counter, int turns): call(void setEither(int)) && target(counter) && args(turns) {
        Counter either = turns > 1 ? counter : new Holder(new Counter()).held;
        either.peek();
    }

    void around(int value): call(void setRetried(int)) && args(value) {
        try {
            proceed(value);
        } catch (IllegalStateException again) {
            proceed(0);
        }
    }

    static class Carrier extends RuntimeException {
        Counter counter;
    }

    static void check(int value) {
        if (value == 1) {
            throw new IllegalArgumentException();
        }
    }

    before(Counter counter, int value): call(void setChecked(int)) && target(counter) && args(value) {
        counter.peek();
        check(value);
    }

    before(Counter counter): call(void setThrown(int)) && target(counter) {
        try {
            Carrier carrier = new Carrier();
            carrier.counter = counter;
            throw carrier;
        } catch (Carrier caught) {
            caught.counter.bump();
        }
    }

    after(): call(void setNested(int)) {}

    before(Counter counter): call(void setLinked(int)) && target(counter) {
        if (counter.next != null) {
            counter.next.next.next.bump();
            counter.next.next.next.next.peek();
        }
    }

    before(Counter counter, int value): call(void setGuarded(int)) && target(counter) && args(value) {
        if (value > 2) {
            counter.peek();
            throw new IllegalArgumentException();
        }
    }
}
