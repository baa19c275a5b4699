package controlflow;

public aspect Flows {
    pointcut descending(int depth): execution(void Main.descend(int)) && args(depth); //@ +below -bound
    pointcut batching(): execution(void Main.batch()) || execution(void Main.fail()); //@ +plain +outside
    pointcut loud(int level): execution(void Main.maybe(int)) && args(level) && if(level > 5); //@ +guard

    before(int outer): descending(*) && cflowbelow(descending(outer)) {         //@ +below
        Main.below = outer;                                                     //@ +below
    }

    before(String user, int session): call(void Main.leaf())                    //@ +bound
            && cflow(call(void Main.serve(..)) && args(user, session)) {
        Main.owner = session;                                                   //@ +bound
        System.out.println(user);                                               //@ -bound
    }

    int around(): call(int Main.cost()) && cflow(batching()) {
        return 0;                                                               //@ -outside
    }

    before(): call(void Main.leaf()) && cflow(loud(*)) {                        //@ +guard
        Main.guarded = 1;                                                       //@ +guard
    }

    after(): call(void Main.leaf()) && cflow(batching()) {                      //@ +plain
        Main.within = 1;                                                        //@ +plain
    }
}
