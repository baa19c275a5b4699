package variables;

/** `--var` is the value written, else the value read, else the value on reaching the line. */
public class Main {
    static int total;
    int width;
    int height;

    void grow(int by, int ignored) {
        System.out.println(ignored);        //@ ?parameter --var by ?untouched --var height
        width += by;                        //@ ?field --var width
    }

    public static void main(String[] args) {
        int a = 1;                          //@ +written +read -scope
        int b = 2;                          //@ +written -read -scope
        int c = 3;                          //@ -written -read +scope
        int sum = 4;                        //@ -written
        sum = a + b;                        //@ ?written --var sum ?read --var a ?scope --var c
        c = 5;                              //@ -scope

        Main box = new Main();              //@ +object
        Main other = new Main();            //@ -object
        box.width = 6;                      //@ -object -field
        box.width = 7;                      //@ +object +field -untouched
        box.height = 8;                     //@ +object -field +untouched
        other.width = 9;                    //@ -object -field
        boolean reached = true;             //@ +object
        if (reached) {                      //@ +object
            System.out.println(sum);        //@ ?object --var box
        }

        int by = 10;                        //@ +parameter +field
        int ignored = 11;                   //@ -parameter -field
        box.grow(by, ignored);              //@ +parameter +field -object

        total = c;                          //@ +static
        int extra = 12;                     //@ -static
        System.out.println(total + extra);  //@ ?static --var total
    }
}
