package construction;

/** The join points of a class's and an object's birth, through a `this(…)` call that the weaver copies in. */
public class Main {
    static int early, initialised, executed, loaded, marked;

    public static void main(String[] args) {
        int width = 3;                                                          //@ +pre +area -init -exec +inner
        int depth = 4;                                                          //@ -pre -area +init +exec
        Box box = new Box(width, depth);                                        //@ +pre +init +exec +area +mark -load
        System.out.println(early);                                              //@ ?pre
        System.out.println(initialised);                                        //@ ?init
        System.out.println(executed);                                           //@ ?exec
        System.out.println(loaded);                                             //@ ?load
        System.out.println(marked);                                             //@ ?mark
        System.out.println(box.area);                                           //@ ?area
        int side = 5;                                                           //@ +crate
        Crate crate = new Crate(side);                                          //@ +crate
        System.out.println(crate.side);                                         //@ ?crate
        System.out.println(Table.size);                                         //@ ?table
    }
}

interface Stackable {
}

class Shape {
    int area;

    Shape(int area) {
        this.area = area;                                                       //@ +area -pre -init ?inner --var area
    }
}

class Box extends Shape implements Stackable {
    static int limit = 9;                                                       //@ +load -area
    int depth = -1;                                                             //@ -exec -init -mark -area

    Box(int width, int depth) {
        this(width * width);                                                    //@ +area -pre -exec
        this.depth = depth;                                                     //@ +exec -init -area -pre
    }

    Box(int area) {                                                             //@ +area
        super(area);                                                            //@ +area -pre -init -exec
        depth = 1;                                                              //@ -exec -area -init
    }
}

class Crate {
    int side;
    int weight = 2;                                                             //@ -crate

    Crate(int side) {                                                           //@ +crate
        this.side = side;                                                       //@ +crate
    }
}

class Table {
    static int size = 8;                                                        //@ +table
    static int other = 1;                                                       //@ -table
}
