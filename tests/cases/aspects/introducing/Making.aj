package introducing; //@ -built -stored -first

aspect Making {
    Crate.new(int size) {                                    //@ +built
        this();
        this.size = size;                                    //@ +built
    }

    // The load-time weaver does not find this call, so no slice here can count on the advice.
    after() returning: call(Crate.new(int)) {                //@ -built -name
        Main.made++;                                         //@ -built
    }

    Object around(): call(* *(..)) && within(Making) && !withincode(* Main.Shelf.*(..)) {
        return proceed();
    }

    private T Main.Shelf<T>.held;

    public void Main.Shelf<T>.put(T item) {
        held = item;                                         //@ +first -stored
    }

    public T Main.Shelf<T>.first() {
        return held;                                         //@ +first
    }

    pointcut putting(): execution(* Main.Shelf.put(Main.Item)); //@ +stored

    before(): putting() {                                    //@ +stored
        Main.stored++;                                       //@ +stored
    }

    pointcut rung(): call(void Main.ring());                 //@ +heard

    after(): rung() {}                                       //@ -heard

    after() returning(Object nothing): rung() {              //@ +heard
        Main.rings++;                                        //@ +heard
    }

    before(): handler(*) && within(Main) && if(Main.made > 0) {} //@ -spent

    after() returning: execution(int Main.guarded(int)) {}   //@ -spent

    after() returning: initialization(new(..)) && within(Main) {}
}

aspect PerFlow percflow(execution(void Main.job())) {
    PerFlow() {
        Main.flows += 3;                                     //@ +counted
    }
}

aspect PerObject perthis(execution(void Main.job())) {
    PerObject() {
        Main.owners += 5;                                    //@ +counted
    }
}
