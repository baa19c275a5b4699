package prying;

public privileged aspect Prying {
    private int own = 4;                                                        //@ +inline +mine

    private int bump(int value) {
        return value + 1;                                                       //@ +inline +mine
    }

    int around(Main main): call(int Main.open()) && target(main) {              //@ +get +call
        int value = 5;                                                          //@ +call -get
        int ignored = 6;                                                        //@ -call
        Main.shared = main.scale(value, ignored);                               //@ +call -get
        return main.secret;                                                     //@ +get -call +field ?field --var secret
    }

    before(Main main, int value): call(void Main.reset(int)) && target(main) && args(value) { //@ +set
        main.secret = value;                                                    //@ +set -get
    }

    int around(): execution(int Main.close()) {                                 //@ +inline
        own = bump(own);                                                        //@ +inline +mine
        proceed();                                                              //@ -inline -mine
        System.out.println("closing");                                          //@ -inline ?mine --var own
        return own;                                                             //@ +inline
    }
}
