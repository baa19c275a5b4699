package introducing; //@ -gear -stored -first -built -ordered

import java.io.IOException;

/** Advice on inter-type members, on calls without a result, and on what the compiler made up. */
public class Main {
    static int made;
    static int stored;
    static int rings;
    static int flows;
    static int owners;
    static int spent;

    enum Gear { LOW, HIGH }                                  //@ +gear

    interface Item {}

    interface Shelf<T extends Item> {}

    static class Book implements Item {}

    static class BookShelf implements Shelf<Book> {}

    static void ring() {}

    void job() {}

    static int risky(int n) throws IOException {
        if (n > 1) {                                         //@ +spent
            throw new IOException();                         //@ +spent
        }
        return n;
    }

    static int guarded(int n) {
        try {
            return risky(n);                                 //@ +spent
        } catch (IOException | IllegalStateException e) {
            spent = 3;                                       //@ +spent
            return 0;
        }
    }

    public static void main(String[] args) {
        int size = 6;                                        //@ +built
        Crate crate = new Crate(size);                       //@ +built
        int built = crate.size;                              //@ ?built --var built

        Shelf<Book> shelf = new BookShelf();                 //@ +stored +first
        Book book = new Book();                              //@ +first -stored
        shelf.put(book);                                     //@ +stored +first
        int puts = stored;                                   //@ ?stored --var puts
        Book first = shelf.first();                          //@ ?first --var first

        ring();                                              //@ +heard
        int heard = rings;                                   //@ ?heard --var heard

        Gear top = Gear.values()[1];                         //@ ?gear --var top
        int ordered = Gear.valueOf("LOW").ordinal();         //@ +ordered ?ordered --var ordered

        new Main().job();
        int counted = flows + owners;                        //@ ?counted --var counted

        guarded(2);                                          //@ +spent
        int cost = spent;                                    //@ ?spent --var cost
        String name = Making.aspectOf().getClass().getName(); //@ +name ?name --var name
        System.out.println(built + puts + heard + counted + cost + name + top + ordered + (first == book));
    }
}

class Crate {
    int size;
}
