package intertype;

public aspect Members {
    declare parents: Account implements Named;

    public int Account.limit = 100;                                             //@ +start -method
    private int Account.funds = 10;                                             //@ +method -start +body
    static int Account.bank = 3;                                                //@ +static -start
    private String Named.name = "none";                                         //@ -face

    public void Account.deposit(int amount, int note) {                         //@ +method +body
        int noted = note;                                                       //@ -method -body
        funds += amount;                                                        //@ +method +body ?body --var funds
    }

    int Account.balance() {                                                     //@ +method
        return funds;                                                           //@ +method -body
    }

    public Account.new(int opening, int fee) {                                  //@ +new
        this(opening + 1);
        funds = fee;                                                            //@ -new
    }

    public void Named.rename(String text) {                                     //@ +face
        name = text;                                                            //@ +face
    }

    public String Named.label() {                                               //@ +face
        return name;                                                            //@ +face
    }

    int Account.rank() {                                                        //@ +super
        return super.rank() + 1;                                                //@ +super
    }

    before(int amount): execution(void Account.deposit(..)) && args(amount, *) { //@ +advised -method
        Main.calls += amount;                                                   //@ +advised -method
    }

    after() returning(int value): get(int Account.funds) {                      //@ +advised -method
        Main.calls += value;                                                    //@ +advised -method
    }

    int around(): call(int Account.balance()) || execution(int Account.rank()) { //@ +method +super
        return proceed();                                                       //@ +method +super
    }
}
