package effects;

public aspect Meddling {
    int calls;

    int around(int amount): call(int Main.watched(int)) && args(amount) {
        calls++;
        int passed = amount;
        int result = proceed(passed);
        System.out.println("watched " + result);
        return result;
    }

    int around(): call(int Main.fee(int)) {
        return proceed() + calls;
    }

    int around(int from, int less): call(int Main.difference(..)) && args(from, less) {
        return proceed(less, from);
    }

    void around(): call(void Main.wipe()) {
        System.out.println("not wiping");
    }

    void around(): call(void Main.attempt()) {
        proceed();
        proceed();
    }

    before(int amount): call(void Main.withdraw(int)) && args(amount) && if(amount > 100) {
        throw new IllegalArgumentException();
    }

    after() returning: execution(void Main.withdraw(int)) {
        Main.balance += 1;
    }

    void around(): call(void Main.fail()) {
        try {
            proceed();
        } catch (IllegalStateException ignored) {
            System.out.println("swallowed");
        }
    }

    int around(): execution(int Main.inner(int)) && cflow(execution(int Main.outer(int))) {
        return proceed();
    }

    before(): staticinitialization(Meddling) && if(false) {
        System.out.println("never");
    }
}
