package loans;

import static org.springframework.test.web.servlet.request.MockMvcRequestBuilders.get;
import static org.springframework.test.web.servlet.request.MockMvcRequestBuilders.post;
import static org.springframework.test.web.servlet.result.MockMvcResultMatchers.jsonPath;
import static org.springframework.test.web.servlet.result.MockMvcResultMatchers.status;

import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.RepetitionInfo;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.autoconfigure.web.servlet.AutoConfigureMockMvc;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.http.MediaType;
import org.springframework.test.web.servlet.MockMvc;

@SpringBootTest
@AutoConfigureMockMvc
class LibraryTest {
    @Autowired MockMvc web;

    @RepeatedTest(40)
    void finesAddUp(RepetitionInfo repetition) throws Exception {
        int books = 1 + repetition.getCurrentRepetition() % 5;
        String reader = "reader" + repetition.getCurrentRepetition();
        for (int book = 0; book < books; book++) {
            String body = "{\"reader\": \"" + reader + "\", \"daysLate\": 3}";
            web.perform(post("/returns").contentType(MediaType.APPLICATION_JSON).content(body)).andExpect(status().isOk());
        }
        web.perform(get("/readers/" + reader)).andExpect(jsonPath("$.fines").value(60 * books));
    }
}
