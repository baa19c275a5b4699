package woven;

public aspect Rules {
    int Main.refusals;
    int writes;

    void around(int amount): call(void Main.deposit(int)) && args(amount) && if(amount > 100) {
        proceed(amount + 10);
    }

    before(Main account): execution(void Main.withdraw(int)) && this(account) && cflow(call(* Main.transfer(..))) {
        account.balance -= 1;
    }

    after(Main account) throwing: execution(void Main.withdraw(int)) && this(account) {
        account.refusals++;
    }

    after() returning: set(int Main.balance) && !within(Rules) {
        writes += thisJoinPoint.getArgs().length;
    }
}
