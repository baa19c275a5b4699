package switches;

/** Each kind of switch decides its arm, and nothing after the arms rejoin. */
public class Main {
    enum Colour { RED, GREEN, BLUE }

    @SuppressWarnings("fallthrough")
    public static void main(String[] args) {
        int dense = 2;                 //@ +table -lookup -after
        int a = 0;                     //@ -table
        switch (dense) {               //@ +table -lookup -after
            case 1:
                a = 10;                //@ -table
                break;
            case 2:
                a = 20;                //@ +table
            case 3:
                a += 1;                //@ +table
                break;
            default:
                a = 40;                //@ -table
        }
        int table = a;                 //@ ?table
        int after = 5;                 //@ ?after +after

        int sparse = 7;                //@ +lookup
        int b = 0;                     //@ -lookup
        switch (sparse) {              //@ +lookup
            case -1000 -> b = 1;       //@ -lookup
            case 1000 -> b = 2;        //@ -lookup
            default -> b = 3;          //@ +lookup
        }
        int lookup = b;                //@ ?lookup

        // "Aa" and "BB" share a hash code, so the second comparison decides.
        String word = "BB";            //@ +string -enum
        int c = 0;                     //@ -string
        switch (word) {                //@ +string -enum
            case "Aa" -> c = 1;        //@ -string
            case "BB" -> c = 2;        //@ +string
            default -> c = 3;          //@ -string
        }
        int string = c;                //@ ?string

        Colour colour = Colour.GREEN;  //@ +enum
        int forRed = 1;                //@ -enum
        int forGreen = 2;              //@ +enum
        int d = switch (colour) {      //@ +enum
            case RED -> forRed;        //@ -enum
            case GREEN -> forGreen;    //@ +enum
            case BLUE -> 0;
        };
        int chosen = d;                //@ ?enum
        System.out.println(table + " " + after + " " + lookup + " " + string + " " + chosen);
    }
}
