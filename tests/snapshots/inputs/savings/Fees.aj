package savings;

aspect Fees {
    int around(int balance): call(int Main.interest(int)) && args(balance) && if(balance > 150) { // ph_decision
        Main.fee += 1;
        return proceed(balance - 20);
    }

    after() returning (int paid): execution(int Main.interest(int)) { // affected_advice
        Main.fee += paid / 10; // changed_fields
    }
}
