package implicit;

/** A handler depends on the operands that made the JVM throw, and on no others. */
public class Main {
    int field;

    public static void main(String[] args) {
        int divisor = 0;                             //@ +divide -rejoined
        int caught = 0;                              //@ -divide
        int bystander = 1;                           //@ -divide
        try {
            bystander++;                             //@ -divide
            caught = 10 / divisor;                   //@ +divide -rejoined
        } catch (ArithmeticException e) {
            caught = 1;                              //@ ?divide -rejoined -index
        }
        int rejoined = 2;                            //@ ?rejoined +rejoined

        int size = 2;                                //@ +index
        int[] numbers = new int[size];               //@ +index
        int index = 2;                               //@ +index
        int value = 3;                               //@ -index -null
        try {
            numbers[index] = value;                  //@ +index
        } catch (ArrayIndexOutOfBoundsException e) {
            caught = 2;                              //@ ?index
        }

        Main nobody = null;                          //@ +null +call
        try {
            nobody.field = value;                    //@ +null -call
        } catch (NullPointerException e) {
            caught = 3;                              //@ ?null
        }
        try {
            nobody.hashCode();                       //@ +call
        } catch (NullPointerException e) {
            caught = 4;                              //@ ?call
        }

        Object text = "text";                        //@ +cast +store
        try {
            System.out.println((Integer) text + 1);  //@ +cast
        } catch (ClassCastException e) {
            caught = 5;                              //@ ?cast
        }

        Object[] integers = new Integer[1];          //@ +store
        try {
            integers[0] = text;                      //@ +store
        } catch (ArrayStoreException e) {
            caught = 6;                              //@ ?store
        }

        int negative = -1;                           //@ +size
        try {
            numbers = new int[negative];             //@ +size
        } catch (NegativeArraySizeException e) {
            caught = 7;                              //@ ?size
        }

        int harmless = 5;                            //@ -unthrown
        try {
            bystander /= harmless;                   //@ -unthrown
            caught = 8;                              //@ ?unthrown +unthrown
        } catch (ArithmeticException e) {
            caught = 9;                              //@ -unthrown
        }
        System.out.println(caught + " " + rejoined + " " + bystander);
    }
}
