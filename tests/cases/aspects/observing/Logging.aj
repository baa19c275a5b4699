package observing;

public aspect Logging {
    pointcut squaring(): call(int Main.square(int));                            //@ -effect +all

    before(): squaring() {                                                      //@ -effect +all -ahead +reach
        System.out.println("calling");                                          //@ -effect +all -ahead +reach
    }

    before(): squaring() && if(Main.count > 9) {                                //@ -effect -all
        System.out.println("again");                                            //@ -effect -all
    }

    int around(): execution(int Main.square(int)) {                             //@ +effect +all
        int result = proceed();                                                 //@ +effect +all +ahead +data +thin
        System.out.println("computed");                                         //@ -effect +all -ahead -data -thin
        return result;                                                          //@ +effect +all +ahead +data +thin
    }

    before(): call(void Main.idle()) {                                          //@ -effect -all -reach
        System.out.println("idle");                                             //@ -effect -all -reach
    }

    after() returning(int result): squaring() {                                 //@ -effect +all +ahead
        Main.count = result;                                                    //@ -effect +all +ahead -data -thin
    }
}
