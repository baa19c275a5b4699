package entangled;

import java.io.IOException;

abstract aspect Adjusting {
    abstract pointcut adjusted();

    abstract int adjust(int value);

    int around(): adjusted() {
        return adjust(proceed());
    }
}

aspect Adding extends Adjusting {
    pointcut adjusted(): call(int Main.price(int));

    int adjust(int value) {
        return value + 1;
    }
}

aspect Doubling extends Adjusting {
    pointcut adjusted(): call(int Main.price(int));

    int adjust(int value) {
        return value * 2;
    }
}

aspect Muting {
    void around(): call(void Main.add(int)) && withincode(* mutedAdd()) {
    }

    pointcut deep(): cflow(execution(int Main.outer()))
        && if(Main.limit > 2);

    int around(): execution(int Main.inner()) && deep() {
        return 50;
    }

    declare soft: IOException: call(void Main.load());
}

privileged aspect Banking {
    declare parents: Account implements Comparable<Account>;

    static {
        System.out.println("loaded " + Main.total);
    }

    private int Account.funds = 1;

    Account.new(int opening) {
        this();
        funds = opening;
    }

    void Account.deposit(int amount) {
        funds += amount;
    }

    public int Account.compareTo(Account other) {
        return funds - other.funds;
    }
}

aspect Watch pertarget(call(void Account.open())) {
    static int closings;

    after(): call(void Account.close()) {
        closings++;
    }
}

aspect Greeting {
    Greeting() {
        System.out.println("constructed " + Main.limit);
    }

    before(): call(void Account.open()) {
    }
}
