package occurrences;

/** One run of a line, all of its runs, or several lines together. */
public class Main {
    static int echo(int value) {
        int copy = value;                      //@ ?last ?first --occurrence first ?second --occurrence 2 ?all --occurrence all
        return copy;                           //@ -last -first -second -all
    }

    static int stamp() {
        return 9;                              //@ ?onward --forward --occurrence 1
    }

    public static void main(String[] args) {
        int a = 1;                             //@ +first -second -last +all
        int b = 2;                             //@ -first +second -last +all
        int c = 3;                             //@ -first -second +last +all
        echo(a);                               //@ +first -second -last +all
        echo(b);                               //@ -first +second -last +all
        echo(c);                               //@ -first -second +last +all

        int early = stamp();                   //@ +onward
        int late = stamp();                    //@ -onward

        int x = 4;                             //@ +union
        int y = 5;                             //@ -union
        int z = 6;                             //@ +union
        System.out.println(x);                 //@ ?union +union
        System.out.println(y + early + late);  //@ -union
        System.out.println(z);                 //@ ?union +union
    }
}
