package instances;

aspect OfThis perthis(execution(void Main.add(int))) {
    int sum = 100;                                                              //@ +this -target +asked

    before(int amount): execution(void Main.add(int)) && args(amount) {         //@ +this -target +asked
        sum += amount;                                                          //@ +this -target +asked
    }

    before(): execution(void Main.report()) {                                   //@ +this -asked
        Main.perThis = sum;                                                     //@ +this -asked
    }
}

aspect OfTarget pertarget(call(void Main.add(int))) {
    int sum;

    void around(int amount): call(void Main.add(int)) && args(amount) {         //@ +target
        sum += amount;                                                          //@ +target -this
        proceed(amount);
    }

    after(): call(void Main.report()) {                                         //@ +target -this
        Main.perTarget = sum;                                                   //@ +target -this
    }
}

aspect OfFlow percflow(execution(void Main.job(int))) {
    int sum;

    before(int amount): call(void Main.step(int)) && args(amount) {             //@ +flow
        sum += amount;                                                          //@ +flow
        Main.perFlow = sum;                                                     //@ +flow
    }
}

aspect OfType pertypewithin(Left || Right) {
    int sum;

    before(int amount): execution(void tick(int)) && args(amount) {             //@ +type
        sum += amount;                                                          //@ +type
        Main.perType = sum;                                                     //@ +type
    }
}

aspect Single issingleton() {
    int offset = 50;                                                            //@ +single
    int unused = 60;                                                            //@ -single

    before(int amount): call(void Main.add(int)) && args(amount) {              //@ +single -this
        Main.single = offset + amount;                                          //@ +single -this
    }
}
