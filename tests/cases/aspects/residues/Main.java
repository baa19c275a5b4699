package residues;

/** Tests that are left for run time, when they hold and when they fail. */
public class Main {
    static int limit, texts, typed, either, narrow;
    static boolean isOn;

    static int price(int amount) {
        return amount;                                                          //@ +held +failed
    }

    static int tax(int amount) {
        return amount;                                                          //@ +own
    }

    static void show(Object value) {
    }

    static Object find(Object value) {
        return value;                                                           //@ +narrow
    }

    void visit(Object value) {
    }

    public static void main(String[] args) {
        limit = 10;                                                             //@ +held +failed -arg
        int large = 20;                                                         //@ +held -failed
        int held = price(large);                                                //@ +held -failed ?held --var held
        int small = 5;                                                          //@ -held +failed
        int failed = price(small);                                              //@ -held +failed ?failed --var failed
        isOn = false;                                                           //@ +own
        int own = tax(3);                                                       //@ +own ?own --var own
        Object text = "text";                                                   //@ +arg
        Object number = 1;                                                      //@ -arg
        show(text);                                                             //@ +arg
        show(number);                                                           //@ -arg
        System.out.println(texts);                                              //@ ?arg
        Main special = new Special();                                           //@ +this
        Main ordinary = new Main();                                             //@ -this
        special.visit(number);                                                  //@ +this -either
        ordinary.visit(text);                                                   //@ -this +either
        System.out.println(typed);                                              //@ ?this
        System.out.println(either);                                             //@ ?either
        Object word = "word";                                                   //@ +narrow
        find(word);                                                             //@ +narrow
        find(number);                                                           //@ -narrow
        System.out.println(narrow);                                             //@ ?narrow
        boolean isWanted = args.length == 0;                                    //@ +written
        if (isWanted)                                                           //@ +written
            show(word);                                                         //@ +written
        System.out.println(texts);                                              //@ ?written
    }
}

class Special extends Main {
}
