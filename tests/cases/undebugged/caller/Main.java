package caller;

/** Values stay apart on their way through a class that has no lines, no names of locals and no source file. */
public class Main {
    public static void main(String[] args) {
        int a = 2;                          //@ +first -second
        int b = 3;                          //@ -first +second
        Pair pair = new Pair(a, b);         //@ +first +second
        pair.scaleSecond(10);               //@ -first +second
        System.out.println(pair.first());   //@ ?first
        System.out.println(pair.second());  //@ ?second
    }
}
