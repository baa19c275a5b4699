package builders;

import java.io.PrintWriter;
import java.io.StringWriter;

/** Builders, wrappers, concatenation, reflection and printing. */
public class Main {
    int wanted;
    int unwanted;

    @Override
    public String toString() {
        return "#" + wanted;                                          //@ +concat
    }

    static int second(int a, int b) {
        return b;                                                     //@ +invoke
    }

    public static void main(String[] args) throws ReflectiveOperationException {
        int number = 1;                                               //@ +builder
        StringBuilder builder = new StringBuilder();                  //@ +builder
        StringBuilder other = new StringBuilder();                    //@ -builder
        StringBuilder alias = builder.append("n=");                   //@ +builder
        alias.append(number);                                         //@ +builder
        other.append(number);                                         //@ -builder
        String built = builder.toString();                            //@ ?builder
        builder.append("later");                                      //@ -builder

        StringWriter sink = new StringWriter();                       //@ +wrapper
        PrintWriter writer = new PrintWriter(sink);                   //@ +wrapper
        String word = "word";                                         //@ +wrapper
        writer.print(word);                                           //@ +wrapper
        String written = sink.toString();                             //@ ?wrapper

        Main object = new Main();                                     //@ +concat +field
        object.wanted = 2;                                            //@ +concat +field
        object.unwanted = 3;                                          //@ -field
        String text = "object " + object;                             //@ ?concat
        int reflected = Main.class.getDeclaredField("wanted").getInt(object);  //@ ?field

        int a = 4;                                                    //@ -invoke
        int b = 5;                                                    //@ +invoke
        Object result = Main.class.getDeclaredMethod("second", int.class, int.class).invoke(null, a, b);
        int invoked = (Integer) result;                               //@ ?invoke

        System.out.println(built + written + text + reflected + invoked);  //@ -print
        String last = "last";                                         //@ +print
        System.out.println(last);                                     //@ ?print
    }
}
