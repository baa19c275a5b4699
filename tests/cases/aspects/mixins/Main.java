package mixins;

/** Interfaces that an aspect implements by delegation. Each object has a delegate of its own. */
public class Main {
    public static void main(String[] args) {
        Object one = new Guest();                                               //@ +parent
        Object two = new Guest();                                               //@ -parent
        ((Counter) one).add(1, 0);                                              //@ +parent
        ((Counter) two).add(2, 0);                                              //@ -parent
        int amount = 3;                                                         //@ +parent
        int note = 4;                                                           //@ -parent
        ((Counter) one).add(amount, note);                                      //@ +parent
        System.out.println(((Counter) one).total());                            //@ ?parent
        Object host = new Host();                                               //@ +mixin
        ((Counter) host).add(5, 0);                                             //@ +mixin -parent
        System.out.println(((Counter) host).total());                           //@ ?mixin
    }

    public interface Counter {
        void add(int amount, int note);

        int total();
    }

    public static class Tally implements Counter {
        int sum;

        public void add(int amount, int note) {                                 //@ +parent +mixin
            sum += amount;                                                      //@ +parent +mixin
        }

        public int total() {                                                    //@ +parent +mixin
            return sum;                                                         //@ +parent +mixin
        }
    }
}

class Guest {
}

class Host {
}
