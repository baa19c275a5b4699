package dispatch;

/** An entry depends on the receiver that chose it. */
public class Main {
    interface Shape {
        int corners();

        default int edges() {
            return corners();                 //@ +default
        }
    }

    static class Triangle implements Shape {
        @Override
        public int corners() {
            return 3;                         //@ -virtual +default +super
        }
    }

    static class Square extends Triangle {
        @Override
        public int corners() {
            return 4;                         //@ +virtual -default -super
        }

        int inherited() {
            return super.corners();           //@ +super
        }
    }

    abstract static class Source<T> {
        abstract T pass(T value);
    }

    static class Texts extends Source<String> {
        @Override
        String pass(String value) {
            return value;                     //@ +bridge
        }
    }

    public static void main(String[] args) {
        Shape triangle = new Triangle();      //@ -virtual +default -super
        Square square = new Square();         //@ +virtual -default +super
        Shape chosen = square;                //@ +virtual -super
        int corners = chosen.corners();       //@ ?virtual
        int edges = triangle.edges();         //@ ?default
        int inherited = square.inherited();   //@ ?super

        Source<String> source = new Texts();  //@ +bridge
        String text = "through";              //@ +bridge
        String passed = source.pass(text);    //@ ?bridge
        System.out.println(corners + " " + edges + " " + inherited + " " + passed);
    }
}
